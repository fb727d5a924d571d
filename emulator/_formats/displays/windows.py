"""Reading the curves of `limiter` and `tone`, from a meter's readings of grey windows on black.

A limiter's curve may also be written out as it is. Each curve is returned as (points, 2).
"""

import re
from pathlib import Path

import numpy as np

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._colour.pq import pq_nits
from emulator._formats.displays.measurements import NITS_PER_FOOT_LAMBERT
from emulator._formats.displays.meter_columns import luminance_column
from emulator._formats.tables.cells import FOOT_LAMBERTS, NITS, PERCENT
from emulator._formats.tables.delimited import read_table
from emulator._formats.tables.headings import Role
from emulator._formats.tables.picker import ColumnPicker, names
from emulator._formats.tables.table import Column

_WINDOW = re.compile(r"(?i)window|area|size|fenster")
_GAIN = re.compile(r"(?i)gain|factor|multiplier")
_PQ = re.compile(r"(?i)(?<![a-z])pq(?![a-z])")
_LAYOUTS = (
    'Head the columns "mean nits,gain" for a curve, or "window %,code,nits" for a meter\'s readings'
)
_REPEAT_SHARE, _REPEAT_NITS = 0.2, 0.1
"""Readings that differ by more than this share, and by more than these cd/m², are no repeats."""


def read_gain_curve(path: Path) -> Array:
    """Read rows of the mean cd/m² that a picture would have without the limiter, and its gain."""
    picker = ColumnPicker(read_table(path))
    is_readings = _headed(picker, _WINDOW) and not _headed(picker, _GAIN)
    points = _gains_of_windows(picker) if is_readings else _stated_gains(picker)
    picker.report()
    return checked_gain_curve(points, path)


def read_tone_curve(path: Path, bits: int) -> Array:
    """Read rows of the cd/m² that a PQ code of `bits` asks for, and the smallest window's."""
    picker = ColumnPicker(read_table(path))
    areas, codes, nits = _readings(picker, bits).T
    is_used = (areas == areas.min()) & (codes > 0)
    if np.count_nonzero(is_used) < 2:
        raise picker.error(
            'a tone curve needs the readings of several greys. Head the columns "code,nits".'
        )
    if areas.min() < areas.max():
        picker.remark(f"took the window of {100 * areas.min():g}%")
    picker.report()
    return checked_tone_curve(np.column_stack([pq_nits(codes), nits])[is_used], path)


def checked_gain_curve(points: Array, name: object) -> Array:
    points = _checked_points(points, name)
    if (highest := points[:, 1].max()) > 1:
        raise InputError(f"{name} holds the gain {highest:g}, but a gain is from 0 to 1.")
    return points


def checked_tone_curve(points: Array, name: object) -> Array:
    points = _checked_points(points, name)
    if not points[0, 0]:
        raise InputError(f"{name} has a point at 0 cd/m2. Leave it out: black always stays black.")
    return points


def _checked_points(points: Array, name: object) -> Array:
    if points.ndim != 2 or points.shape[1] != 2 or len(points) > limits.CURVE_POINTS:
        raise InputError(
            f"{name} gives the shape {points.shape}, but a curve is (points, 2), with up to "
            f"{limits.CURVE_POINTS} points."
        )
    if len(wrong := points[~((points >= 0) & (points <= 1e6))]):
        raise InputError(f"{name} holds {wrong[0]:g}, but a curve's values are from 0 to 1e6.")
    points = points[np.argsort(points[:, 0])].astype(float)
    if len(twice := np.flatnonzero(np.diff(points[:, 0]) == 0)):
        raise InputError(f"{name} has two points at {points[twice[0], 0]:g} cd/m2.")
    return points


def _stated_gains(picker: ColumnPicker) -> Array:
    picker.check_labels()
    free = picker.free()
    if len(free) > 2:
        free = [each for each in free if not picker.is_counter(each)]
    gains = _headed(picker, _GAIN) or free[1:]
    means = [each for each in free if each not in gains]
    if len(means) > 1:
        means = [each for each in means if each.heading.role is Role.LUMINANCE]
    if len(gains) != 1 or len(means) != 1 or gains[0].unit not in ("", PERCENT):
        raise picker.error(f"cannot tell what {names(picker.free())} hold. {_LAYOUTS}.")
    nits = _take_nits(picker, means[0], "the mean luminance")
    factors = picker.take(gains, "the gain")[:, 0] / (100 if gains[0].unit == PERCENT else 1)
    return np.column_stack([nits, factors])


def _gains_of_windows(picker: ColumnPicker) -> Array:
    """The smallest window is taken to be free of the limiter, and the others are set against it."""
    areas, codes, nits = _readings(picker, None).T
    is_smallest = areas == areas.min()
    if is_smallest.all():
        raise picker.error("it has only one size of window, but a limiter's curve needs two.")
    if len(lacking := np.setdiff1d(codes, codes[is_smallest])):
        raise picker.error(
            f"the smallest window, of {100 * areas.min():g}%, has no reading of the code "
            f"{lacking[0]:g}, which a larger one has."
        )
    unlimited = np.interp(codes, codes[is_smallest], nits[is_smallest])
    if not (is_lit := unlimited > 0).any():
        raise picker.error("the smallest window gives no light.")
    means, group = np.unique((areas * unlimited)[is_lit], return_inverse=True)
    gains = np.bincount(group, nits[is_lit] / unlimited[is_lit]) / np.bincount(group)
    # A gain never rises with the mean. Where it seems to, as among dark readings, that is noise.
    falling = np.minimum(np.maximum.accumulate(gains[::-1])[::-1], 1)
    first = max(0, np.count_nonzero(falling == 1) - 1)
    return np.column_stack([means, falling])[first:]


def _readings(picker: ColumnPicker, bits: int | None) -> Array:
    """Return sorted rows of a window's share of the area, its code and its cd/m².

    With `bits`, the codes are scaled to run from 0 to 1. Repeated readings are averaged.
    """
    areas, codes = _take_areas(picker), _take_codes(picker, bits)
    if (column := luminance_column(picker)) is None:
        raise picker.error('no heading says which column is the luminance. Head it "nits" or "Y".')
    nits = _take_nits(picker, column, "the luminance")
    places, group = np.unique(np.column_stack([areas, codes]), axis=0, return_inverse=True)
    group = group.ravel()
    means = np.bincount(group, nits) / np.bincount(group)
    is_stray = (
        np.abs(nits - means[group]) > np.maximum(_REPEAT_SHARE * means[group], _REPEAT_NITS) / 2
    )
    if is_stray.any():
        raise column.lines[int(is_stray.argmax())].error(
            f"other rows have the same window and code, and a very different {column.name}. "
            'If they differ in either, head its column "window %" or "code".'
        )
    if len(places) < len(nits):
        picker.remark("repeated readings are averaged")
    return np.column_stack([places, means])


def _take_areas(picker: ColumnPicker) -> Array:
    if not (found := _headed(picker, _WINDOW)):
        return np.ones(len(picker.table.lines))
    column = picker.only(found, "the window's size")
    values = picker.take([column], "the window's size")[:, 0]
    is_share = column.unit != PERCENT and values.max() <= 1
    if column.unit != PERCENT:
        picker.remark(f"the sizes are {'shares' if is_share else 'percentages'} of the area")
    _check_each(column, (values > 0) & (values <= 100), "a window is above 0 and up to 100%")
    return values if is_share else values / 100


def _take_codes(picker: ColumnPicker, bits: int | None) -> Array:
    named = (*picker.free(Role.CODE, Role.LEVEL, Role.INPUT), *_headed(picker, _PQ))
    if not (found := [each for each in named if each.unit not in (NITS, FOOT_LAMBERTS)]):
        return np.ones(len(picker.table.lines))
    column = picker.only(found, "the code")
    values = picker.take([column], "the code")[:, 0]
    if bits is None:
        return values
    top = 100 if column.unit == PERCENT else 1 if values.max() <= 1 else 2**bits - 1
    picker.remark(f"the codes are PQ from 0 to {top}")
    _check_each(column, (values >= 0) & (values <= top), f"a code is from 0 to {top}")
    return values / top


def _take_nits(picker: ColumnPicker, column: Column, meaning: str) -> Array:
    if column.unit not in ("", NITS, FOOT_LAMBERTS):
        raise picker.error(f"{column.name} is in {column.unit}, but {meaning} must be in cd/m2.")
    values = picker.take([column], meaning)[:, 0]
    # A meter's noise can take the reading of black a little below 0.
    _check_each(column, (values > -_REPEAT_NITS) & (values <= 1e6), "a luminance is from 0 to 1e6")
    if column.unit == FOOT_LAMBERTS:
        picker.remark("foot-lamberts are converted")
        values = values * NITS_PER_FOOT_LAMBERT
    return values.clip(0)


def _headed(picker: ColumnPicker, words: re.Pattern[str]) -> list[Column]:
    """Return the free columns whose heading has one of the words, but for those of luminance."""
    found = (each for each in picker.free() if words.search(each.heading.text))
    return [each for each in found if each.heading.role is not Role.LUMINANCE or words is _GAIN]


def _check_each(column: Column, is_right: Array, rule: str) -> None:
    if not is_right.all():
        row = int(is_right.argmin())
        raise column.lines[row].error(f"{column.name} is {column.values[row]:g}, but {rule}.")
