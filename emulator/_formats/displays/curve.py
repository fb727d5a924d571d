"""Reading a panel's measured curve of luminance against drive."""

from pathlib import Path

import numpy as np

from emulator._base.arrays import Array
from emulator._formats.displays.meter_columns import (
    drive_columns,
    grey_column,
    luminance_column,
    plain_ramp,
    take_patches,
)
from emulator._formats.tables.channel_labels import channel_labels
from emulator._formats.tables.delimited import read_table
from emulator._formats.tables.headings import Role
from emulator._formats.tables.picker import ColumnPicker, names
from emulator._formats.tables.table import Column

_NOISE = 0.02
"""A dip of up to this share of white is taken for measuring noise, and is levelled out."""
_MAX_SPREAD = 0.2
"""Readings of one drive that differ by more than this share of white cannot be repeats."""


def read_curve(path: Path) -> Array:
    """Read rows of a drive and one, three or four transmittances. All rise from 0 to 1."""
    picker = ColumnPicker(read_table(path))
    drive_in, light_in = plain_ramp(picker) or _by_heading(picker) or _by_position(picker)
    labels = channel_labels(picker) if len(drive_in) < 3 and len(light_in) == 1 else None
    # The ramp of a single channel serves as the curve of all three.
    drive = take_patches(picker, drive_in, light_in, labels if labels and labels.differ else None)
    meaning = {1: "the luminance", 3: "the light of R, G, B", 4: "the light of R, G, B, W"}
    picker.take(light_in, meaning[len(light_in)])
    if np.ptp(drive, axis=1).any():
        curves = _channel_ramps(picker, drive, light_in[0])
    else:
        rows = np.arange(len(drive))
        curves = [_curve(picker, drive[:, 0], column, rows) for column in light_in]
    picker.report()
    levels = np.unique(np.concatenate([each for each, _ in curves]))
    return np.column_stack([levels, *(np.interp(levels, *curve) for curve in curves)])


def _by_heading(picker: ColumnPicker) -> tuple[list[Column], list[Column]] | None:
    """Return the drive columns, if any, and the light columns, where headings name the light."""
    light = [column for name in "RGBW" if (column := luminance_column(picker, name))]
    if light := picker.channels(light):
        return drive_columns(picker, light), light
    if luminance := luminance_column(picker):
        return drive_columns(picker, [luminance]), [luminance]
    outputs = picker.channels(picker.free(Role.OUTPUT))
    if light := outputs or picker.channels(picker.free(None, Role.VALUE)):
        return drive_columns(picker, light), light
    return None


def _by_position(picker: ColumnPicker) -> tuple[list[Column], list[Column]]:
    """Return the drive and light columns where no heading names the light. It follows the drive."""
    picker.check_labels()
    drive = grey_column(picker, [])
    left = [each for each in picker.free(None, Role.VALUE, Role.OUTPUT) if each is not drive]
    if picker.table.has_headings:
        left = [each for each in left if not picker.is_counter(each)]
        left = [each for each in left if not each.heading.is_target] or left
    if drive is None and not picker.free(Role.INDEX):
        if len(left) == 4 and _is_grey_patches(left):
            picker.remark("the first three columns are equal")
            return left[:3], left[3:]
        if len(left) in (2, 4, 5):
            drive, *left = left
    if len(left) not in (1, 3, 4):
        raise picker.error(
            f"cannot tell which of {names(picker.free())} is the luminance. A curve has the "
            "drive, then one luminance, R,G,B or R,G,B,W; or headings that say which is which."
        )
    if len(left) > 1:
        _check_could_be_channels(picker, left)
        picker.remark("no heading names the channels")
    return [drive] if drive else [], left


def _is_grey_patches(columns: list[Column]) -> bool:
    red, green, blue, light = (column.values for column in columns)
    return np.array_equal(red, green) and np.array_equal(red, blue) and (red != light).any()


def _check_could_be_channels(picker: ColumnPicker, columns: list[Column]) -> None:
    """Refuse columns that look like something other than the light of a channel.

    A chromaticity hardly rises, an index rises in steps of one, and a drive ends at a top code.
    """
    tops_differ = len({column.values.max() for column in columns}) > 1
    for column in columns:
        values = column.values
        is_codes = values.min() == 0 and values.max() in (255, 1023) and not (values % 1).any()
        if values.min() > values.max() / 2 or (tops_differ and (column.counts_rows or is_codes)):
            raise picker.error(
                f"{column.name} does not look like the light of a channel. "
                'Head the columns, such as "drive,Y,x,y" or "drive,R,G,B".'
            )


def _channel_ramps(picker: ColumnPicker, drive: Array, light: Column) -> list[tuple[Array, Array]]:
    """Extract curves from coloured patches: one for each channel, or else one for grey."""
    is_grey = np.ptp(drive, axis=1) == 0
    alone = [drive.sum(axis=1) == drive[:, channel] for channel in range(3)]
    if all(len(np.unique(drive[rows], axis=0)) > 2 for rows in alone):
        ramps, kind = alone, "a ramp of each channel"
    elif len(np.unique(drive[is_grey, 0])) > 2:
        ramps, kind = [is_grey], "the greys"
    else:
        raise picker.error("its patches hold neither a ramp of greys nor one of each channel.")
    picker.remark(f"took {kind}, {np.any(ramps, axis=0).sum()} of the {len(drive)} rows")
    return [_curve(picker, drive.max(axis=1), light, np.flatnonzero(rows)) for rows in ramps]


def _curve(picker: ColumnPicker, drive: Array, column: Column, rows: Array) -> tuple[Array, Array]:
    """Return the distinct drives in `rows`, and the transmittance from 0 to 1 at each."""
    levels, first, group = np.unique(drive[rows], return_index=True, return_inverse=True)
    if len(levels) < 2 or levels[0] != 0 or levels[-1] != 1:
        raise picker.error(
            f"the drive runs from {levels[0]:.1%} to {levels[-1]:.1%}. "
            "It must run from 0 to full scale."
        )
    values = column.values[rows]
    if not (np.abs(values) < 1e12).all():
        raise picker.error(f"{column.name} holds readings that are out of range.")
    light = np.bincount(group, values) / np.bincount(group)
    if not (swing := light[-1] - light[0]) > 0:
        raise picker.error(f"full drive must be brighter than no drive, but not in {column.name}.")
    if len(strays := np.flatnonzero(np.abs(values - light[group]) > swing * _MAX_SPREAD / 2)):
        unused = f" Not used: {names(picker.unused)}." if picker.unused else ""
        raise column.lines[rows[strays[0]]].error(
            f"other rows have the same drive and a very different {column.name}, so they are no "
            f"repeats to be averaged. Give each channel a column of its own.{unused}"
        )
    if len(levels) < len(rows):
        picker.remark("repeated drives are averaged")
    light = (light - light[0]) / swing
    rising = np.minimum(np.maximum.accumulate(light), 1)
    if len(dips := np.flatnonzero(np.abs(rising - light) > _NOISE)):
        raise column.lines[rows[first[dips[0]]]].error(
            f"the curve turns back by more than {_NOISE:.0%} of white here; it must rise."
        )
    return levels, rising
