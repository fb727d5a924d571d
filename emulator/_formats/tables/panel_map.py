"""Maps of an uneven panel: a grid of numbers that is stretched over it.

A map is returned as read-only float32 of (rows, columns, channels).
"""

import re
from pathlib import Path
from typing import Literal

import numpy as np

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.errors import InputError, inform, quoted
from emulator._formats.npy import open_npy
from emulator._formats.tables.cells import PERCENT, is_whole_number, looks_numeric
from emulator._formats.tables.delimited import NO_VALUE, read_table
from emulator._formats.tables.headings import channel_order
from emulator._formats.tables.table import Column, Table

MapKind = Literal["offset", "gain"]

_RANGES = {"offset": (-1, 1), "gain": (0, limits.MAP_GAIN)}
_MEANINGS = {
    "offset": "an offset is a share of full drive, from -1 to 1. Divide codes by the top code",
    "gain": f"a gain is a factor from 0 to {limits.MAP_GAIN}, where 1 changes nothing. Divide "
    "readings by that of the panel's centre",
}
_PLACE = re.compile(r"(?i)(?:x|y|row|col|column)(?:\W.*)?")
_INDEX_HEADINGS = ("", "#", "i", "index", "row", "y")


def read_map(path: Path, kind: MapKind, channels: int) -> Array:
    """Read a .npy file or a CSV file. `channels` is the number that the panel has."""
    if path.suffix.lower() != ".npy":
        return checked_map(_grid(read_table(path), kind), kind, channels, path)
    file = open_npy(path)
    _check_shape(file.shape, channels, path)
    return checked_map(file.whole(), kind, channels, path)


def checked_map(values: Array, kind: MapKind, channels: int, name: object) -> Array:
    _check_shape(values.shape, channels, name)
    values, (low, high) = np.atleast_3d(values), _RANGES[kind]
    if (is_wrong := ~((values >= low) & (values <= high))).any():  # NaN is wrong too.
        row, column, _ = place = np.unravel_index(is_wrong.argmax(), values.shape)
        meaning = _MEANINGS[kind]
        if not np.isfinite(values[place]) or (kind == "gain" and values[place] < 0):
            meaning = meaning.partition(". ")[0]
        raise InputError(
            f"{name} holds {values[place]:g} in row {row}, column {column} of the map (counted "
            f"from 0), but {meaning}."
        )
    cells = values.astype(np.float32)
    cells.flags.writeable = False
    return cells


def _check_shape(shape: tuple[int, ...], channels: int, name: object) -> None:
    if len(shape) not in (2, 3) or 0 in shape:
        raise InputError(
            f"{name} has the shape {shape}, but a map is (rows, columns) or (rows, columns, "
            "channels)."
        )
    if shape[2:] not in ((), (1,), (channels,)):
        raise InputError(
            f"{name} has the shape {shape}, which gives {shape[2]} channels, but the panel has "
            f"{channels}: {', '.join('RGBW'[:channels])}."
        )
    if max(shape[:2]) > limits.PICTURE_SIDE or shape[0] * shape[1] > limits.MAP_CELLS:
        raise InputError(
            f"{name} has {shape[1]}x{shape[0]} cells, past the limit of {limits.PICTURE_SIDE} a "
            f"side and {limits.MAP_CELLS:,} in all."
        )


def _grid(table: Table, kind: MapKind) -> Array:
    """Return the table's numbers, without the headings of its rows and its columns."""
    _check_is_grid(table)
    _check_headings_are_words(table)
    columns = table.columns[_has_row_headings(table) :]
    for column in columns:
        if not column.is_numeric:
            raise InputError(f"{table.path}: {column.name} holds no numbers. Remove it.")
        if column.unit not in ("", PERCENT):
            raise InputError(
                f"{table.path}: {column.name} is in {column.unit}, but {_MEANINGS[kind]}."
            )
    _check_nothing_is_missing(table, columns)
    values = np.column_stack([column.values for column in columns])
    _check_holds_no_headings(table, columns)
    if len(columns) < len(table.columns) or table.has_headings or table.skipped:
        inform(f"{table.path}: read a map of {len(values)} rows and {len(columns)} columns.")
    return np.asarray(values / [100 if column.unit == PERCENT else 1 for column in columns])


def _check_is_grid(table: Table) -> None:
    """Refuse a list of points, which would pass for a tall and narrow grid."""
    headings = [column.heading.text for column in table.columns]
    if sum(bool(_PLACE.fullmatch(each)) for each in headings) == 2 < len(headings) < 7:
        raise InputError(
            f"{table.path} seems to list a point in each row. A map is a grid, laid out as the "
            "panel is."
        )
    if channel_order(" ".join(headings))[0]:
        raise InputError(
            f"{table.path} has a column for each channel, but a CSV file gives one grid for all of "
            "them. Save (rows, columns, channels) as a .npy file."
        )


def _check_headings_are_words(table: Table) -> None:
    """Refuse a first row or column of NaN, which would pass for headings."""
    headings = [*(column.heading.text for column in table.columns), *table.columns[0].cells]
    if lost := [each for each in headings if NO_VALUE.fullmatch(each)]:
        raise InputError(f"{table.path} holds {quoted(lost[0])}, which is not a number.")


def _has_row_headings(table: Table) -> bool:
    first, *rest = table.columns
    if not rest:
        return False
    corner = first.heading.text.lower()
    is_corner = corner in _INDEX_HEADINGS or bool(re.search(r"\w ?[/\\] ?\w", corner))
    return not first.is_numeric or (table.has_headings and is_corner and not first.unit)


def _check_nothing_is_missing(table: Table, columns: list[Column]) -> None:
    """Refuse a gap, since leaving out a row or a column would move all the others."""
    if columns[-1].number - columns[0].number >= len(columns):
        raise InputError(f"{table.path} has an empty column between the columns of the map.")
    for line in table.skipped:
        cells = re.split(r"[,;\s]+", line.text.strip(",; \t"))
        if all(looks_numeric(cell) or NO_VALUE.fullmatch(cell) for cell in cells):
            raise line.error(f"this is not a whole row of the map, which has {len(columns)} cells.")


def _check_holds_no_headings(table: Table, columns: list[Column]) -> None:
    """Refuse a first row or column that counts 0, 1, 2 above or beside numbers with fractions."""
    rows = list(zip(*(column.cells for column in columns), strict=True))
    for what, (first, *others) in (("row", rows), ("column", [each.cells for each in columns])):
        counts = all(cell.isdigit() for cell in first) and int(first[0]) < 2 <= len(first) - 1
        counts = counts and (np.diff(list(map(int, first))) == 1).all()
        if counts and not all(is_whole_number(cell) for cells in others for cell in cells):
            raise InputError(
                f"{table.path}: its first {what} counts {first[0]}, {first[1]}, {first[2]}, as "
                "headings would. Remove it, or write its values with a decimal point."
            )
