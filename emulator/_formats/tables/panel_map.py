"""Maps of an uneven panel: a grid of numbers that is stretched over it.

A map is returned as read-only float32 of (rows, columns, channels).
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Literal

import numpy as np

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.errors import InputError, inform, quoted
from emulator._base.wording import counted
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
_POINT = re.compile(r"(?i)(?:p|pt|point|pos|position|spot)\W*\d*")
_ROW_HEADINGS = ("index", "row", "line", "y", "no", "no.", "pos", "position", "unnamed: 0")
_NO_PART = re.compile(
    r"(?i)(?:(?:grand|row|column) )?(?:total|sum|mean|average|avg|median|min(?:imum)?|max(?:imum)?"
    r"|range|st(?:d|d? ?dev)|uniformity|remark|note|comment)s?(?:\W.*)?"
)
"""This matches the heading of a row or a column that sums the grid up, or remarks on it."""


def read_map(path: Path, kind: MapKind, channels: int) -> Array:
    """Read a .npy file or a CSV file. `channels` is the number that the panel has."""
    if path.suffix.lower() != ".npy":
        return checked_map(_grid(read_table(path, _ROW_HEADINGS), kind), kind, channels, path)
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
    cells = values.astype(np.float32, order="C")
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
    whole, table = table, _without_additions(table)
    _check_is_one_grid(table)
    _check_is_upright(table)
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
    if _is_list_of_points(values):
        raise _list_of_points(table)
    if (
        values.shape != (len(whole.lines), len(whole.columns))
        or table.has_headings
        or table.skipped
    ):
        shape = f"{counted(len(values), 'row')} and {counted(len(columns), 'column')}"
        inform(f"{table.path}: read a map of {shape}.")
    return np.asarray(values / [100 if column.unit == PERCENT else 1 for column in columns])


def _check_is_grid(table: Table) -> None:
    """Refuse a list of points, which would pass for a tall and narrow grid."""
    headings = [column.heading.text for column in table.columns]
    has_places = sum(bool(_PLACE.fullmatch(each)) for each in headings) == 2 < len(headings) < 7
    is_column = len(headings) == 2 and all(map(_POINT.fullmatch, table.columns[0].cells))
    is_row = len(table.lines) == 1 and all(map(_POINT.fullmatch, headings))
    if has_places or is_column or is_row or (len(headings) == 2 and _POINT.fullmatch(headings[0])):
        raise _list_of_points(table)
    if channel_order(" ".join(headings))[0]:
        raise InputError(
            f"{table.path} has a column for each channel, but a CSV file gives one grid for all of "
            "them. Save (rows, columns, channels) as a .npy file."
        )


def _is_list_of_points(values: Array) -> bool:
    """Whether the first two of three columns run through every x and y of a grid."""
    if values.shape[1] != 3:
        return False
    across, down = (len(np.unique(each)) for each in values.T[:2])
    return min(across, down) > 1 and across * down == len(values) == len(
        np.unique(values[:, :2], axis=0)
    )


def _list_of_points(table: Table) -> InputError:
    return InputError(
        f"{table.path} seems to list the points one by one. A map is a grid, laid out as the panel "
        "is, so nine points go into three rows of three."
    )


def _without_additions(table: Table) -> Table:
    """Leave out totals, means and remarks, and a row that only numbers the columns."""
    columns = [each for each in table.columns if not _NO_PART.fullmatch(each.heading.text)]
    if len(columns) > 1 and not columns[0].is_numeric:
        labels = columns[0].cells
        is_kept = [not _NO_PART.fullmatch(label) for label in labels]
        if not labels[0] and all(labels[1:]) and _counts([each.cells[0] for each in columns[1:]]):
            is_kept[0] = False
        columns = [
            replace(
                each, cells=[*compress(each.cells, is_kept)], lines=[*compress(each.lines, is_kept)]
            )
            for each in columns
        ]
    if not (columns and columns[0].cells):
        raise InputError(f"{table.path} holds only totals or remarks, and no map.")
    return replace(table, columns=columns)


def _check_is_one_grid(table: Table) -> None:
    """Refuse grids of one height below one another, such as one for each grey or channel."""
    steps = np.diff([line.number for line in table.lines])
    starts = np.flatnonzero(steps > min(steps, default=1)) + 1
    heights = set(np.diff([0, *starts, len(table.lines)]))
    if len(starts) and len(heights) == 1 and heights != {1}:
        raise table.lines[starts[0]].error(
            "a second grid seems to begin here. Keep only one, or remove the gap above this line."
        )


def _check_is_upright(table: Table) -> None:
    labels = [each.heading.text.lower() for each in table.columns]
    if table.columns[0].cells[0].lower() == "bottom" or labels[-1] == "left":
        raise InputError(
            f"{table.path} is upside down or mirrored. A map begins at the panel's top left."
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
    is_corner = corner in ("", "#", "i", *_ROW_HEADINGS) or bool(
        re.search(r"\w ?[/\\] ?\w", corner)
    )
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
        if _counts(first) and not all(is_whole_number(cell) for cells in others for cell in cells):
            raise InputError(
                f"{table.path}: its first {what} counts {first[0]}, {first[1]}, {first[2]}, as "
                "headings would. Remove it, or write its values with a decimal point."
            )


def _counts(cells: Sequence[str]) -> bool:
    """Whether three or more cells run 0, 1, 2 or 1, 2, 3."""
    return len(cells) > 2 and any(
        all(cell == str(number) for number, cell in enumerate(cells, start)) for start in (0, 1)
    )
