"""Tables of numbers as spreadsheets and instruments write them: CSV and its relatives."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError, quoted
from emulator._formats.text import Line, check_row_count, is_number, read_lines

# Neither a heading of "#" nor a spreadsheet's #DIV/0! is a comment.
_COMMENT = r"^\s*\"?(?:#|//)(?![,;\t#]*[,;\t]|[A-Z/0]+[!?]|N/A)|\s#\s"
_DECIMAL_COMMAS = re.compile(r"(?:[+-]?\d+(?:,\d+)?(?:[eE][+-]?\d+)?(?: +|$))+")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:([,. '])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_CHANNEL_WORDS = {"red": "r", "green": "g", "blue": "b", "white": "w"}


@dataclass(frozen=True, eq=False)
class Table:
    path: Path
    names: list[str]
    """The heading of each column, or no names at all."""
    values: Array
    """(rows, columns). Columns of labels, such as patch names, are left out."""
    lines: list[Line]

    def channel_columns(self) -> list[int]:
        """The columns headed R, G, B and perhaps W, in that order, or none."""
        found: dict[str, list[int]] = {}
        for column, name in enumerate(self.names):
            words = [_CHANNEL_WORDS.get(word, word) for word in re.findall("[a-z]+", name.lower())]
            letters = [word for word in words if word in ("r", "g", "b", "w")]
            if len(letters) == 1:
                found.setdefault(letters[0], []).append(column)
        absent = [letter.upper() for letter in "rgb" if letter not in found]
        if len(absent) == 1:
            raise InputError(f"{self.path} has columns for two channels, but none for {absent[0]}.")
        if any(len(found.get(letter, [])) != 1 for letter in "rgb"):
            return []
        return [found[letter][0] for letter in "rgbw" if letter in found]


def read_table(path: Path) -> Table:
    """The numbers below any title and heading rows."""
    lines = [line for line in read_lines(path, _COMMENT) if not line.text.startswith("sep=")]
    check_row_count(len(lines), path)
    delimiter = _delimiter([line.text for line in lines[len(lines) // 2 :][:200]])
    rows = [_cells(line, delimiter) for line in lines]
    shapes = [tuple(map(_looks_numeric, row)) for row in rows]
    numeric = [shape for shape in shapes if any(shape)]
    if not numeric:
        raise InputError(f"{path} holds no rows of numbers.")
    shape = Counter(reversed(numeric)).most_common(1)[0][0]
    columns = [column for column, is_numeric in enumerate(shape) if is_numeric]
    first = next(
        index
        for index, row in enumerate(rows)
        if shapes[index] == shape or _is_flawed_data(row, shape)
    )
    for line, row in zip(lines[first:], rows[first:], strict=True):
        if not columns[-1] < len(row) <= len(shape) and any(map(_looks_numeric, row)):
            raise line.error(f"it has {len(row)} values where the other rows have {len(shape)}.")
    cells = [[(row + [""] * len(shape))[column] for column in columns] for row in rows[first:]]
    heading = _heading(rows[:first], len(shape), delimiter)
    names = [heading[column] for column in columns] if heading else []
    return Table(path, names, _numbers(cells, lines[first:]), lines[first:])


def _delimiter(sample: list[str]) -> str:
    """The separator that rows from the middle of the file agree on; a space means any blanks."""
    bare = [re.sub(r'"[^"]*"', "9", text) for text in sample]
    for delimiter in ";\t|":
        if 2 * sum(delimiter in text for text in bare) > len(bare):
            return delimiter
    if 2 * sum("," in text for text in bare) <= len(bare):
        return " "
    spaced = all(" " in text and _DECIMAL_COMMAS.fullmatch(text) for text in bare)
    fractions = len(bare) > 2 and all(re.fullmatch(r"[01](?:,\d+)?", text) for text in bare)
    return " " if spaced or fractions else ","


def _cells(line: Line, delimiter: str) -> list[str]:
    text = line.text.replace("\t", " ") if delimiter == " " else line.text
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise line.error(f"{error}.") from error
    cells = [cell.strip(" \t'\"=") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _looks_numeric(cell: str) -> bool:
    return is_number(cell) or _GROUPED.fullmatch(cell) is not None


def _is_flawed_data(row: list[str], shape: tuple[bool, ...]) -> bool:
    """Whether a row above the first clean one is data with a slip in it, and so no title."""
    numbers = sum(map(_looks_numeric, row))
    if len(shape) == 1:
        return len(row) == 1 and bool(re.fullmatch(r"(?i)[-+.\d]\S?|\S?[.\d]+\S?|nan|inf", row[0]))
    if len(row) == len(shape):
        return 2 * numbers >= sum(shape)
    return numbers == len(row) > 1


def _heading(rows: list[list[str]], width: int, delimiter: str) -> list[str]:
    """The last row above the data that names every column. A row of units does not."""
    for row in reversed(rows):
        named = [cell for cell in row if not re.fullmatch(r"[(\[].*[)\]]", cell)]
        for candidate in (row, named, row[:width] * (delimiter != " ")):
            if len(candidate) == width and 2 * sum(map(bool, named)) > width:
                return candidate
    return []


def _numbers(cells: list[list[str]], lines: list[Line]) -> Array:
    """The cells as numbers. The file as a whole shows whether "1,023" has a decimal comma."""
    marks = {mark for row in cells for cell in row for mark in _decimal_mark(cell)}
    values = np.empty((len(cells), len(cells[0])))
    for index, (row, line) in enumerate(zip(cells, lines, strict=True)):
        values[index] = [line.to_number(_ungrouped(cell, marks, line)) for cell in row]
    return values


def _decimal_mark(cell: str) -> str:
    """The mark that this cell beyond doubt uses as its decimal point, if any."""
    marks = [character for character in cell if character in ".,"]
    grouped = _GROUPED.fullmatch(cell)
    return "" if not marks or (grouped and grouped[1] == marks[-1]) else marks[-1]


def _ungrouped(cell: str, decimal_marks: set[str], line: Line) -> str:
    grouped = _GROUPED.fullmatch(cell)
    if grouped is None or grouped[1] in decimal_marks or (grouped[1] == "." and not decimal_marks):
        return cell
    if grouped[1] == "," and not decimal_marks:
        raise line.error(
            f"the comma in {quoted(cell)} could mark thousands or decimals. "
            "Save the file without thousands separators, or with decimal points."
        )
    return cell.replace(grouped[1], "")
