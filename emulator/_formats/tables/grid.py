"""Grids of whole numbers: an overdrive table, and the tables of a user's stage.

An overdrive table has entries only for evenly spaced codes, which are called its knots.
"""

import math
import re
from itertools import pairwise
from pathlib import Path

import numpy as np

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.errors import InputError, inform, quoted, warn
from emulator._base.wording import listed
from emulator._formats.npy import open_npy
from emulator._formats.tables.c_arrays import CArray, arrays_in, only_array
from emulator._formats.tables.cells import is_whole_number
from emulator._formats.tables.delimited import table_in
from emulator._formats.tables.table import Column, Table
from emulator._formats.text import NO_COMMENTS, read_lines

_TARGET_FIRST = re.compile(r"(?i)\W*(?:target|to|current|end|new|next)\b.*[/\\]")
"""This matches a corner such as "target/previous", which says that the rows are the targets."""


def read_integer_table(path: Path) -> Array:
    """Read a table of one to four dimensions, as read-only int64.

    A CSV file of a single row or a single column gives one dimension.
    """
    if path.suffix.lower() == ".npy":
        file = open_npy(path)
        _check_shape(file.shape, path)
        values = file.whole()
    elif arrays := arrays_in(lines := read_lines(path, NO_COMMENTS)):
        values = only_array(arrays, lambda _: True, "the table").values
    else:
        table = table_in(lines, path)
        columns = [column for column in table.columns if not _is_row_index(table, column)]
        values = _numbers(table, columns)
        _warn_of_gaps(table, columns)
        values = values.ravel() if 1 in values.shape else values
        if table.has_headings or table.skipped:
            how = f"{listed(column.name for column in columns)}, in that order"
            inform(
                f"{path}: read {how}, as a table of the shape {values.shape}{_skip_note(table)}."
            )
    return checked_integer_table(values, path)


def checked_integer_table(values: Array, name: object) -> Array:
    _check_shape(values.shape, name)
    numbers = values.astype(np.float64)
    if len(wrong := values[~(np.abs(numbers + 0.5) < 2**31) | (numbers != np.floor(numbers))]):
        raise InputError(f"{name} holds {wrong[0]}; a table holds whole numbers of 32 signed bits.")
    integers = values.astype(np.int64)
    integers.flags.writeable = False
    return integers


def read_overdrive_table(path: Path, bits: int) -> Array:
    """Read a square of 2^k + 1 codes a side, indexed by [previous code, target code]."""
    lines = read_lines(path, NO_COMMENTS)
    arrays = arrays_in(lines)
    table = _overdrive_array(arrays, path, bits) if arrays else table_in(lines, path)
    columns, corner = table.columns, table.columns[0].heading.text
    if _TARGET_FIRST.match(corner):
        raise InputError(
            f"{path}: its corner, {quoted(corner)}, puts the targets in rows. "
            "An overdrive table has a row for each previous code: transpose it."
        )
    values = _numbers(table, columns)
    has_row_headings = _has_corner(table)
    rows, width = len(values), values.shape[1] - has_row_headings
    widths = (0,) if has_row_headings else (0, 1)
    side = next((n for n in _sides(bits) if rows - n in (0, 1) and width - n in widths), None)
    if side is None:
        raise _misshapen(path, rows, width, bits, "the headings" if has_row_headings else "")
    top, left = rows - side, values.shape[1] - side
    if top:
        _check_knots(path, "first row", values[0, left:], bits)
    if left:
        _check_knots(path, "first column", values[top:, 0], bits)
    headings = [column.heading.text for column in columns[left:]]
    if all(map(is_whole_number, headings)):
        _check_knots(path, "heading row", np.array(headings, float), bits)
    elif table.has_headings or table.skipped:
        inform(f"{path}: read its columns as the targets, from black up{_skip_note(table)}.")
    codes = values[top:, left:]
    _check_holds_no_headings(codes, path, bits)
    if len(wrong := np.argwhere((codes < 0) | (codes > 2**bits) | (codes != np.floor(codes)))):
        row, column = wrong[0]
        raise table.lines[top + row].error(f"{codes[row, column]:g} is not a {bits}-bit code.")
    return codes.astype(np.int64)


def _overdrive_array(arrays: list[CArray], path: Path, bits: int) -> Table:
    """Pick the square table from source code. A flat array is taken to hold it row by row."""
    sizes = [side**2 for side in _sides(bits)]
    array = only_array(arrays, lambda each: each.values.size in sizes, "the overdrive table")
    values = array.values.squeeze()
    side = math.isqrt(values.size)
    if values.ndim != 2 and (values.ndim != 1 or side**2 != values.size):
        raise InputError(
            f"{path}: {array.label} is not one square table. An overdrive table has 2^k + 1 codes "
            "a side, such as 17×17, which is 289 in all."
        )
    return array.reshaped(*(values.shape if values.ndim == 2 else (side, side))).as_table([])


def _misshapen(path: Path, rows: int, columns: int, bits: int, besides: str = "") -> InputError:
    return InputError(
        f"{path} is {rows}×{columns}: it has {rows} rows of {columns} numbers"
        f"{f' besides {besides}' if besides else ''}. An overdrive table is square, with 2^k + 1 "
        f"codes a side, such as 9, 17 or 33, and at most {2**bits + 1}."
    )


def _check_holds_no_headings(codes: Array, path: Path, bits: int) -> None:
    """Refuse a table whose first row or column of "codes" is really its headings.

    A table that has lost a row or a column is square again if its headings are counted as data.
    """
    side, row, column = len(codes), codes[0], codes[:, 0]
    knots = np.minimum(_knots(side, bits), 2**bits - 1)
    # Real data can start with the knots too, if rises from black get no overdrive. But the diagonal
    # of a real table also equals the knots. If they lie one row below the diagonal instead, the
    # first row is a heading. The first column is judged in the same way.
    on, below, above = (
        float(np.abs(codes.diagonal(shift) - knots[: side - abs(shift)]).mean())
        for shift in (0, -1, 1)
    )
    has_top = _runs_like_headings(row, knots) and 2 * below < on
    has_left = _runs_like_headings(column, knots) and above < on
    # With both headings, the corner comes first and the last knot is missing.
    if side > 3 and all(_runs_like_headings(each[1:], knots[:-1]) for each in (row, column)):
        has_top = has_left = True
    if has_top or has_left:
        which = listed(["row"] * has_top + ["column"] * has_left)
        besides = f"its first {which}, which can only be headings"
        raise _misshapen(path, side - has_top, side - has_left, bits, besides)


def _check_shape(shape: tuple[int, ...], name: object) -> None:
    if not 1 <= len(shape) <= 4 or math.prod(shape) > limits.STAGE_TABLE_ENTRIES:
        raise InputError(
            f"{name} has the shape {shape}; a table has one to four dimensions, and "
            f"at most {limits.STAGE_TABLE_ENTRIES:,} entries."
        )


def _sides(bits: int) -> list[int]:
    """List the possible sides, largest first, so that 3 × 3 is not read as 2 × 2 with headings."""
    return [2**k + 1 for k in range(bits, -1, -1)]


def _knots(side: int, bits: int) -> Array:
    return np.arange(side) * 2**bits // (side - 1)


def _runs_like_headings(given: Array, knots: Array) -> bool:
    """Tell whether `given` holds the knots' codes or counts them.

    A count must have more than three numbers, because three may be consecutive by chance.
    """
    return _are_codes(given, knots) or (len(given) > 3 and _are_counts(given))


def _are_codes(given: Array, knots: Array) -> bool:
    """Tell whether `given` is within 1 of the knots. The last may be written as the top code."""
    return bool(np.abs(given - knots).max() <= 1)


def _are_counts(given: Array) -> bool:
    return bool((np.diff(given) == 1).all())


def _check_knots(path: Path, what: str, given: Array, bits: int) -> None:
    knots = _knots(len(given), bits)
    if not _are_codes(given, knots) and not _are_counts(given):
        raise InputError(
            f"{path}: its {what} runs {given[0]:g}, {given[1]:g} ... {given[-1]:g}, but the knots "
            f"of {bits}-bit codes are {knots[0]}, {knots[1]} ... {knots[-1]}."
        )


def _numbers(table: Table, columns: list[Column]) -> Array:
    if labels := [column for column in columns if not column.is_numeric]:
        raise InputError(f"{table.path}: {labels[0].name} holds no numbers. Remove it.")
    if in_units := [column for column in columns if column.unit not in ("", "code")]:
        raise InputError(f"{table.path}: {in_units[0].name} is in {in_units[0].unit}, not codes.")
    return np.column_stack([column.values for column in columns])


def _has_corner(table: Table) -> bool:
    """Tell whether the first heading is a grid's corner, so that row headings stand below it."""
    corner, *others = (column.heading.text for column in table.columns)
    if not others or is_whole_number(corner):
        return False
    return "\\" in corner or all(map(is_whole_number, others))


def _is_row_index(table: Table, column: Column) -> bool:
    """Tell whether a column holds row headings rather than data.

    It must be the first one. Either it stands under a grid's corner, or it counts the rows under a
    heading such as "index" or pandas' empty one.
    """
    first, *rest = table.columns
    if column is not first or not rest or not table.has_headings:
        return False
    is_index = first.heading.text.lower() in ("", "#", "i", "index", "address")
    return _has_corner(table) or (is_index and first.counts_rows)


def _warn_of_gaps(table: Table, columns: list[Column]) -> None:
    """Warn of empty cells. One may be mere spacing, or a lost entry that shifts all later ones."""
    gaps = [
        f"column {one.number + 1}"
        for one, other in pairwise(columns)
        if other.number > one.number + 1
    ]
    numbers = [line.number for line in table.lines]
    steps = np.diff(numbers - np.searchsorted(table.comment_lines, numbers))
    if len(columns) == 1 and len(steps):
        gaps += [f"line {table.lines[n].number + 1}" for n in np.flatnonzero(steps > steps.min())]
    if gaps:
        warn(f"{table.path}: passed over {listed(gaps)}, with no value. Later entries move up.")


def _skip_note(table: Table) -> str:
    lines = [quoted(line.text) for line in table.skipped]
    return f"; passed over {listed(lines)}" if lines else ""
