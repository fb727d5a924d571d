"""A panel's measured curve: luminance against drive."""

import re
from pathlib import Path

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._formats.delimited import Table, read_table

_NOISE = 0.02
"""The largest dip, as a share of white, that is taken for measuring noise and levelled out."""


def read_curve(path: Path) -> Array:
    """Rows of drive and one, three or four transmittances, each rising from 0 to 1."""
    table = read_table(path)
    drive_column, columns = _columns(table)
    if drive_column is None:
        drive = np.linspace(0, 1, len(table.values))
    else:
        drive = table.values[:, drive_column]
    levels, first_row, group = np.unique(drive, return_index=True, return_inverse=True)
    if len(levels) < 2 or levels[0] != 0 or not is_full_scale(levels[-1]):
        raise InputError(
            f"{path}: the drive runs from {levels[0]:g} to {levels[-1]:g}. It must run from 0 to "
            "full scale: 1, 100, or a top code such as 63 or 255."
        )
    sums = [np.bincount(group, table.values[:, column]) for column in columns]
    light = np.column_stack(sums) / np.bincount(group)[:, np.newaxis]
    if not (np.abs(light) < 1e12).all() or (light[-1] <= light[0]).any():
        raise InputError(f"{path}: full drive must be brighter than no drive, in every column.")
    light = (light - light[0]) / (light[-1] - light[0])
    rising = np.minimum(np.maximum.accumulate(light), 1)
    if len(dips := np.argwhere(np.abs(rising - light) > _NOISE)):
        raise table.lines[first_row[dips[0, 0]]].error(
            f"the curve turns back by more than {_NOISE:.0%} of white here; it must rise."
        )
    return np.column_stack([levels / levels[-1], rising])


def is_full_scale(value: float) -> bool:
    return value == 100 or any(value == 2**bits - 1 for bits in range(1, 17))


def _columns(table: Table) -> tuple[int | None, list[int]]:
    """The drive column, if there is one, and the columns of light."""
    width = table.values.shape[1]
    named = table.channel_columns()
    others = [column for column in range(width) if column not in named]
    if width > 5 or (named and len(others) > 1):
        raise table.lines[0].error(
            f"it has {width} values; a curve has the drive, then one luminance, R,G,B or R,G,B,W."
        )
    if named:
        return (others[0] if others else None), named
    if width in (1, 3):
        return None, others
    heads = [bool(re.search("(?i)drive|code|gr[ae]y|level|input", name)) for name in table.names]
    drive = heads.index(True) if sum(heads) == 1 else 0
    return drive, [column for column in others if column != drive]
