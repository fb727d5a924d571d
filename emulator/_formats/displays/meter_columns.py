"""Finding the columns of a meter's log: the drive that was sent, and the measured light."""

import re
from contextlib import suppress

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._formats.tables.cells import PERCENT
from emulator._formats.tables.channel_labels import ChannelLabels
from emulator._formats.tables.headings import Role
from emulator._formats.tables.picker import ColumnPicker, names
from emulator._formats.tables.table import Column

_LEGAL_RANGES = [(16 << shift, 235 << shift) for shift in (0, 2, 4, 8)]
"""The codes of black and white in limited-range video, at 8, 10, 12 and 16 bits."""
_DRIVE_ROLES = (Role.INPUT, Role.LEVEL, Role.CODE)
_SAME_DRIVE = 0.01
"""Two columns give the same drive if they differ by less than this, as rounded percentages do."""


def is_full_scale(value: float) -> bool:
    """Tell whether a value is 100 (percent) or the top code of some bit depth."""
    return value == 100 or any(value == 2**bits - 1 for bits in range(1, 17))


def take_patches(
    picker: ColumnPicker, drive: list[Column], light: list[Column], labels: ChannelLabels | None
) -> Array:
    """Return the drive of each row from 0 to 1, as (rows, 1) for greys or else (rows, 3)."""
    if labels:
        picker.take_labels(labels.column, "the channel")
    unused = picker.unused
    levels = _take_drive(picker, drive) if drive else _take_unnamed_drive(picker, light)
    if labels and picker.unused == unused:
        raise picker.error(
            f'{labels.column.name} names the channels, but no heading says "drive" or "level".'
        )
    return levels * labels.lit if labels else levels


def _take_drive(picker: ColumnPicker, columns: list[Column]) -> Array:
    """Return the drive in `columns`, as (rows, columns) scaled from 0 to 1."""
    codes = picker.take(columns, "the drive")
    span = _span(columns)
    if span is None:
        raise picker.error(
            f"the drive in {names(columns)} runs from {codes.min():g} to {codes.max():g}. It must "
            "reach white at full scale: 1, 100%, a top code such as 255, or 235 from a black of 16."
        )
    black, white = span
    if black == 1:
        picker.remark("the drive counts from 1")
    elif black:
        picker.remark(
            f"the drive is in legal range, with black at {black:g} and white at {white:g}"
        )
    return (codes - black) / (white - black)


def plain_ramp(picker: ColumnPicker) -> tuple[list[Column], list[Column]] | None:
    """Return the drive and light of a two-column table in which only the first ends at full scale.

    The values decide here, because a heading such as L can mean either level or luminance.
    """
    if len(free := picker.free()) != 2:
        return None
    first, second = free
    if first.heading.role in (Role.Y, Role.OUTPUT, Role.OTHER) or first.unit not in ("", PERCENT):
        return None
    if second.heading.role not in (None, Role.LUMINANCE, Role.Y, Role.INDEX):
        return None
    if first.heading.is_target or second.heading.is_target or second.counts_rows:
        return None
    if picker.is_counter(first) or not _span([first]) or _span([second]):
        return None
    if second.heading.role not in (Role.LUMINANCE, Role.Y):
        picker.check_labels()
    if first.heading.role is Role.LUMINANCE or second.heading.role is Role.INDEX:
        picker.remark("the headings do not tell drive from light")
    return [first], [second]


def grey_column(picker: ColumnPicker, besides: list[Column]) -> Column | None:
    """Return the column whose heading says that it holds the drive of all three channels."""
    free = [each for each in picker.free() if each not in besides and not each.heading.channel]
    named = [column for column in free if column.heading.role in _DRIVE_ROLES]
    if not named:
        named = [
            column
            for column in free
            if column.heading.role is Role.INDEX and not column.counts_rows and _span([column])
        ]
    spanning = [column for column in named if _span([column])]
    if any(not _agree([spanning[0]], [column]) for column in spanning[1:]):
        raise picker.error(f"{names(spanning)} could each be the drive. Keep only one of them.")
    return next(iter(spanning or named), None)


def drive_columns(picker: ColumnPicker, light: list[Column]) -> list[Column]:
    """Return the columns headed as the drive: R, G and B, or one for all three, or none."""
    free = [
        column for column in picker.free(None, Role.VALUE, *_DRIVE_ROLES) if column not in light
    ]
    channels = picker.channels(free)[:3]
    grey = grey_column(picker, light)
    if grey is None:
        return channels
    # Beside a grey level, R, G and B may be the light that each channel gave, as in HCFR.
    if channels and _span(channels):
        codes = np.column_stack([column.values for column in channels])
        has_colours = np.ptp(codes, axis=1).max() > codes.max() / 2
        if has_colours or not _span([grey]) or _agree([grey], channels):
            return channels
    return [grey]


def _take_unnamed_drive(picker: ColumnPicker, light: list[Column]) -> Array:
    """Return the drive where no heading names it: the one column left over, or else even steps."""
    picker.check_labels()
    rest = [each for each in picker.free() if each not in light]
    counters = [each for each in rest if picker.is_counter(each)]
    rest = [each for each in rest if each not in counters and not _is_chromaticity(picker, each)]
    left = [each for each in rest if each.heading.role is not Role.OTHER]
    if rest and len(left) != 1:
        raise picker.error(f'no heading says "drive", and {names(rest)} cannot be taken for it.')
    spanning = [each for each in counters if _span([each]) == (each.values[0], each.values[-1])]
    if left or spanning:
        return _take_drive(picker, left or spanning[:1])
    picker.remark("the rows are taken as even steps from black to white")
    return np.linspace(0, 1, len(light[0].cells))[:, np.newaxis]


def luminance_column(picker: ColumnPicker, channel: str | None = None) -> Column | None:
    """Return the column that is headed as the luminance, of `channel` if one is given."""
    free = [each for each in picker.free() if channel in (None, each.heading.channel)]
    if channel is None and len({each.heading.channel for each in free} - {""}) > 1:
        free = [each for each in free if each.heading.channel in ("", "W")]
    stated = [each for each in free if each.heading.role is Role.LUMINANCE]
    tristimulus = [
        each for each in free if each.heading.role is Role.Y and not _is_chromaticity(picker, each)
    ]
    if any(not each.heading.is_target and not each.heading.is_relative for each in stated):
        tristimulus = [each for each in tristimulus if each.heading.is_measured]
    implied = [
        each
        for each in free
        if each.heading.role in (None, Role.VALUE, Role.OUTPUT) and each.heading.is_measured
    ]
    if not (found := stated + tristimulus + implied):
        return None
    column = picker.only(found, "the luminance")
    if column.heading.is_target:
        unknown = [each for each in free if each.heading.text and not each.heading.is_known]
        if unknown or len(picker.free(Role.VALUE, Role.OUTPUT)):
            raise picker.error(
                f"{column.name} is a target, and no other heading says luminance. "
                'Head the readings "measured".'
            )
        picker.remark("it holds targets, not measurements")
    return column


def chromaticity_columns(picker: ColumnPicker, role: Role) -> list[Column]:
    return [column for column in picker.free(role) if _is_chromaticity(picker, column)]


def _is_chromaticity(picker: ColumnPicker, column: Column) -> bool:
    """Tell whether a column is x or y, rather than X or Y. Letter case alone is not reliable."""
    role, numeric = column.heading.role, picker.table.numeric
    if role not in (Role.X, Role.Y) or column.unit or len(numeric) < 3:
        return False
    is_lower_case = re.search(rf"(?<![a-z]){role.value}", column.heading.text) is not None
    try:
        values = column.values
    except InputError:  # A meter gives no chromaticity for black.
        return is_lower_case
    lit = values[values > 0]
    # X and Y fall towards black by a far larger factor than any colour moves x or y.
    is_steep = len(lit) > 0 and lit.min() < lit.max() / 40
    has_z = any(each.heading.role is Role.Z for each in numeric)
    return bool(values.max() < 0.9 and (not is_steep or (is_lower_case and not has_z)))


def _span(columns: list[Column]) -> tuple[float, float] | None:
    """Return the codes of black and white, or None if the columns reach no usual white."""
    with suppress(InputError):
        low = min(column.values.min() for column in columns)
        top = max(column.values.max() for column in columns)
        if any(column.cell_unit == PERCENT for column in columns):
            return (0, 100) if top == 100 else None
        if columns[0].unit == PERCENT and top not in (1, 100):
            return None
        if is_full_scale(top):
            return 0, top
        if (low, top) in _LEGAL_RANGES or (low == 1 and top >= 16 and is_full_scale(top - 1)):
            return low, top
    return None


def _agree(one: list[Column], other: list[Column]) -> bool:
    """Tell whether two sets of columns give the same drive, once each is scaled to its span."""
    drives = []
    for columns in (one, other):
        black, white = _span(columns) or (0, 1)
        drives.append((np.max([each.values for each in columns], axis=0) - black) / (white - black))
    return bool(np.abs(drives[0] - drives[1]).max() < _SAME_DRIVE)
