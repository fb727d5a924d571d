"""Finds the headings and the first samples in the text that an oscilloscope or a logger saves.

Such a file differs from other tables in its settings, such as "Record Length,10000". They stand
above the samples or beside them, and would pass for faulty rows.
"""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from emulator._base.errors import InputError, quoted
from emulator._formats.tables.cells import (
    cell_number,
    decimal_marks,
    is_whole_number,
    looks_numeric,
    split_unit,
)
from emulator._formats.tables.delimited import (
    SplitLine,
    delimiter_of,
    lines_and_comments,
    split_line,
)
from emulator._formats.tables.headings import is_only_unit
from emulator._formats.text import Line

CLOCK = "clock"
"""The unit of a time of day, such as 14:05:59.123, which is read in seconds."""

_CLOCK = re.compile(r"(?:[-./\d]{8,10}[T ])?(\d?\d):(\d\d):(\d\d(?:[.,]\d+)?)(?:Z|[-+]\d\d:?\d\d)?")
_SETTING = re.compile(
    r"(?i).*\b(?:units?|length|interval|rate|scale|offset|points|model|source)\W*"
)
_UNIT_WORD = re.compile(
    r"(?i)(?:milli|micro|nano|[mun])?(?:sec(?:ond)?|volt|amp(?:ere)?)s?|sequence|lux"
)
_HEADING_DISTANCE = 20
_MOST_CHANNELS = 32


@dataclass(frozen=True, eq=False)
class TraceLayout:
    delimiter: str
    headings: list[str]
    """A heading for each cell of a row, with its unit. It is empty where there is none."""
    numeric: list[int]
    """The indices of the cells that hold numbers in a row of samples."""
    rows: list[SplitLine]
    """The rows from the first sample on, as far as the lines that were looked at."""
    passed: list[Line]
    """The lines before those that seem to be samples too, but lack a value."""
    marks: frozenset[str]
    """The decimal marks that the samples use."""
    settings: str
    """The text of the lines that may hold the instrument's settings."""

    def name(self, index: int) -> str:
        heading = self.headings[index]
        return quoted(heading) if heading else f"column {index + 1}"

    def cell(self, row: SplitLine, index: int) -> tuple[float, str]:
        """Return the number in a cell and its unit, which is empty if it has none."""
        text = row.cells[index] if index < len(row.cells) else ""
        if clock := _CLOCK.fullmatch(text):
            hours, minutes, seconds = map(row.line.to_number, clock.groups())
            return 3600 * hours + 60 * minutes + seconds, CLOCK
        number, unit = split_unit(text)
        return cell_number(number, row.line, self.marks), unit


def layout_of(first_lines: list[Line], path: Path) -> TraceLayout:
    lines, comments = lines_and_comments(first_lines, path)
    delimiter = delimiter_of([line.text for line in lines[len(lines) // 2 :][:200]])
    rows = _upright([split_line(line, delimiter) for line in lines])
    found = [_numeric(row) for row in rows]
    if not any(found):
        raise InputError(f"{path} holds no rows of numbers.")
    numeric = Counter(filter(None, reversed(found))).most_common(1)[0][0]
    start = next(index for index, each in enumerate(found) if set(each) >= set(numeric))
    first, marked = rows[start].line.number, (cell for row in rows[start:] for cell in row.cells)
    above = [split_line(line, delimiter) for line in comments if line.number < first]
    width = numeric[-1] + 1
    headings = _headings(rows[:start], numeric, delimiter) or _headings(above, numeric, delimiter)
    settings = [row.line.text for row in (*above, *rows[: start + 2 * _HEADING_DISTANCE])]
    return TraceLayout(
        delimiter,
        headings + [""] * (width - len(headings)),
        list(numeric),
        rows[start:],
        [row.line for row in rows[:start] if row.width >= width and _is_flawed(row, numeric)],
        decimal_marks(marked),
        "\n".join(text[:500] for text in settings),
    )


def _numeric(row: SplitLine) -> tuple[int, ...]:
    cells = enumerate(zip(row.cells, row.shape, strict=True))
    return tuple(n for n, (cell, is_numeric) in cells if is_numeric or _CLOCK.fullmatch(cell))


def _is_flawed(row: SplitLine, numeric: tuple[int, ...]) -> bool:
    """Tell whether a row has the start of a number where a sample has its first number."""
    return len(row.cells) > numeric[0] and bool(re.match(r"[-+.]?\d", row.cells[numeric[0]]))


def _upright(rows: list[SplitLine]) -> list[SplitLine]:
    """Swap rows and columns if the samples run from left to right."""
    long = [row for row in rows if len(row.cells) > _MOST_CHANNELS]
    if not long or len(rows) > _MOST_CHANNELS:
        return rows
    if len({len(row.cells) for row in long}) > 1:
        raise long[-1].line.error("the rows of the trace have different numbers of values.")
    columns = map(list, zip(*(row.cells for row in long), strict=True))
    return [
        SplitLine(long[0].line, each, len(each), tuple(map(looks_numeric, each)))
        for each in columns
    ]


def _headings(above: list[SplitLine], numeric: tuple[int, ...], delimiter: str) -> list[str]:
    """Return the last row that has a name for the columns, joined with a row of units below it."""
    names = (_names(row, numeric, delimiter) for row in above[-_HEADING_DISTANCE:])
    if not (found := list(filter(None, names))):
        return []
    last = found[-1]
    are_units = all(_is_unit(last[index]) for index in numeric if last[index])
    if not are_units or len(found) < 2:
        return last
    return [f"{name} {unit}".strip() for name, unit in zip(found[-2], last, strict=False)]


def _names(row: SplitLine, numeric: tuple[int, ...], delimiter: str) -> list[str]:
    """Return a row's cells as headings, or an empty list if it is a title or a setting."""
    cells, width = row.cells, numeric[-1] + 1
    if len(cells) == 1 < width or (delimiter == " " and len(cells) != width):
        phrases = re.split(r"\s{2,}|\s*[\t,]\s*", row.line.text.strip())
        cells = phrases if len(phrases) == width else []
    if not cells or row.shape[0] or _SETTING.fullmatch(cells[0][:100]):
        return []
    cells = cells + [""] * (width - len(cells))
    named = [cells[index] for index in numeric if cells[index]]
    # An oscilloscope may head a channel with just its number.
    is_value = (looks_numeric(c) and not (is_whole_number(c) and len(c) == 1) for c in named)
    return cells if 2 * len(named) >= len(numeric) and not any(is_value) else []


def _is_unit(cell: str) -> bool:
    return is_only_unit(cell) or bool(_UNIT_WORD.fullmatch(cell))
