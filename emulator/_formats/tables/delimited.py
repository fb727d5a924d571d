"""Finding the table in a CSV file or its relatives: the separator, the headings and the rows."""

import csv
import re
from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from emulator._base import limits
from emulator._base.errors import InputError, quoted
from emulator._formats.tables.cells import (
    are_plain,
    is_whole_number,
    looks_numeric,
    trimmed,
    unit_named,
    unmerged,
)
from emulator._formats.tables.headings import (
    channel_order,
    is_only_heading,
    is_only_unit,
    read_heading,
)
from emulator._formats.tables.table import Table
from emulator._formats.text import NO_COMMENTS, Line, check_count, is_number, read_lines

_MAX_CELLS = 16 * limits.TABLE_ROWS
_MAX_CELL_LINES = 20
_MAX_HEADING_DISTANCE = 20
"""How many lines above the first row of data are searched for headings."""
# Neither a heading of "#" nor a spreadsheet's #DIV/0! is a comment.
_COMMENT = re.compile(r"\s*\"?(?:#|//)(?![,;\t#]*[,;\t]|[A-Z/0]+[!?]|N/A)[#/ ]*")
_LEAD_IN = re.compile(r"^[%;!* ]*(?:[A-Za-z ]{1,30}: )?")  # As in "% Columns: R G B".
_REMARK = re.compile(r"\s(?:#\s|//)")
_RULE = re.compile(r"[-=+|:\s]*[-=]{3}[-=+|:\s]*|```\w*|sep=.*")  # Markdown; Excel's hint.
_DECIMAL_COMMAS = re.compile(r"(?:[+-]?\d+(?:,\d+)?(?:[eE][+-]?\d+)?%?(?: +|$))+")
NO_VALUE = re.compile(r"(?i)nan|-?inf|#?n/?a|#[a-z/0]+[!?]")
_MISTYPED_NUMBER = re.compile(r"(?i)[-+.\d]\S?|\S?[.\d]{1,20}\S?")  # A lone number, mistyped.
_CORNER = re.compile(r"[^\W\d]{4}|[^\W\d] ?[/\\] ?[^\W\d]|[^\W\da-zA-Z]{2}")
"""This matches the corner cell of a grid, as opposed to a mistyped number.

It is a word of four letters, a pair such as "i/j", or two letters of a script whose words are
shorter.
"""

_Shape = tuple[bool, ...]
"""For each cell of a row, whether it looks like a number."""


@dataclass(frozen=True, slots=True)
class SplitLine:
    line: Line
    cells: list[str]
    """The cells, without any empty ones at the end."""
    width: int
    """The number of cells, including the empty ones at the end."""
    shape: _Shape


def read_table(path: Path, corners: Container[str] = ()) -> Table:
    """Read every column as it stands in the file. The caller decides what the columns mean.

    A row that begins with one of `corners`, in any case, holds headings even if they are numbers.
    """
    return table_in(read_lines(path, NO_COMMENTS), path, corners)


def table_in(all_lines: list[Line], path: Path, corners: Container[str] = ()) -> Table:
    """Find the table in a file's lines, which must have been read with their comments.

    The most common pattern of numeric cells identifies the rows of data. Titles and headings are
    looked for above them, and closing words below.
    """
    lines, comments = lines_and_comments(all_lines, path)
    delimiter = delimiter_of([line.text for line in lines[len(lines) // 2 :][:200]])
    rows, count = [], 0
    for line in lines:
        rows.append(split_line(line, delimiter))
        check_count(count := count + rows[-1].width, "cells", path, _MAX_CELLS)
    shapes = Counter(row.shape for row in reversed(rows) if any(row.shape))
    if not shapes:
        raise InputError(f"{path} holds no rows of numbers.")
    shape = shapes.most_common(1)[0][0]
    start, stop = _first_data_row(rows, shape, corners), len(rows)
    while len(shape) > 1 and _is_closing_words(rows[stop - 1], delimiter):
        stop -= 1
    above, body = rows[:start], rows[start:stop]
    names, passed = _headings(above, body, len(shape), delimiter)
    skipped = [row.line for row in passed]
    if not names:
        names = _loose_headings(comments + skipped, body, len(shape), delimiter)
        # A comment that mentions BGR in passing does not set the order, but the user is told of it.
        skipped += [line for line in comments if channel_order(line.text)[0] not in ("", "RGB")]
        skipped = [] if names else skipped
    skipped += [row.line for row in rows[stop:]]
    _check_widths(body, shape, len(names), delimiter)
    check_count(len(body) * max(len(names), len(shape)), "cells", path, _MAX_CELLS)
    table = Table.of(path, names, [(row.line, row.cells) for row in body], skipped)
    return replace(table, comment_lines=tuple(line.number for line in comments))


def lines_and_comments(all_lines: list[Line], path: Path) -> tuple[list[Line], list[Line]]:
    """Part the comments from the other lines, and drop rules and remarks."""
    lines, comments = [], []
    for line in _unwrapped(all_lines):
        if mark := _COMMENT.match(line.text):
            comments.append(Line(path, line.number, line.text[mark.end() :]))
        elif not (len(line.text) < 1000 and _RULE.fullmatch(line.text)):
            before = _REMARK.split(line.text, maxsplit=1)[0]
            has_remark = before != line.text and re.search(
                r"\d", before
            )  # "Patch # " is a heading.
            lines.append(Line(path, line.number, before) if has_remark else line)
    return lines, comments


def _unwrapped(lines: list[Line]) -> Iterator[Line]:
    """Join lines that are broken inside a quoted cell, as a spreadsheet's wrapped heading is."""
    index = 0
    while index < len(lines):
        line, count = lines[index], 1
        if line.text.count('"') % 2 and re.search(r'(?:^|[,;\t])"[^"]*$', line.text):
            ahead = [each.text for each in lines[index : index + _MAX_CELL_LINES]]
            for more in range(2, len(ahead) + 1):
                if (text := " ".join(ahead[:more])).count('"') % 2 == 0:
                    line, count = Line(line.path, line.number, text), more
                    break
        yield line
        index += count


def delimiter_of(sample: list[str]) -> str:
    """Return the separator that most of the sample lines use. A space stands for any blanks."""
    bare = [re.sub(r'"[^"]*"', "9", text) for text in sample]
    for delimiter in ";\t|":
        if 2 * sum(delimiter in text for text in bare) > len(bare):
            return delimiter
    if 2 * sum("," in text for text in bare) <= len(bare):
        return " "
    spaced = all(" " in text and _DECIMAL_COMMAS.fullmatch(text) for text in bare)
    fractions = len(bare) > 2 and all(re.fullmatch(r"[01](?:,\d+)?", text) for text in bare)
    return " " if spaced or fractions else ","


def split_line(line: Line, delimiter: str) -> SplitLine:
    text = line.text.replace("\t", " ").strip() if delimiter == " " else line.text
    if len(text) < csv.field_size_limit() and are_plain(cells := text.split(delimiter)):
        return SplitLine(line, cells, len(cells), (True,) * len(cells))
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise line.error(f"{error}.") from error
    cells = [trimmed(cell) for cell in cells]
    if delimiter == " ":
        cells = _with_units_joined(cells)
    width = len(cells)
    while cells and not cells[-1]:
        cells.pop()
    return SplitLine(line, cells, width, tuple(map(looks_numeric, cells)))


def _with_units_joined(words: list[str]) -> list[str]:
    """Rejoin "12 cd/m2" or "Y (cd/m2)" into one cell after a line was split at blanks."""
    cells: list[str] = []
    for word in filter(None, words):
        follows_number = cells and is_number(cells[-1]) and unit_named(word)
        follows_name = cells and word[0] in "([" and is_only_unit(word) and cells[-1][-1].isalpha()
        if follows_number or follows_name:
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def _first_data_row(rows: list[SplitLine], shape: _Shape, corners: Container[str]) -> int:
    """Return the index of the first row of data.

    It is the first row of the usual shape, or an earlier one that is data with a typo or a gap.
    Such a row must be reported as faulty, not skipped as a title.
    """
    clean = next(index for index, row in enumerate(rows) if row.shape == shape)
    start = clean
    for index in reversed(range(clean)):
        row = rows[index]
        if _is_grid_heading(row, shape) or _is_mostly_headings(row.cells, len(shape)):
            break
        if row.cells and row.cells[0].lower() in corners:
            break
        if _is_flawed_data(row, shape):
            start = index
    return start


def _is_flawed_data(row: SplitLine, shape: _Shape) -> bool:
    """Tell whether a row is more likely data with a typo or a gap than a title."""
    numbers = sum(row.shape)
    if row.cells and all(map(NO_VALUE.fullmatch, row.cells)):
        return True
    if len(shape) == 1:
        return len(row.cells) == 1 and bool(_MISTYPED_NUMBER.fullmatch(row.cells[0]))
    if 2 * numbers >= sum(shape) and (numbers > 1 or len(row.cells) == len(shape)):
        return True
    return numbers == len(row.cells) > 1 or (row.shape == (True,) and row.width == len(shape))


def _is_grid_heading(row: SplitLine, shape: _Shape) -> bool:
    """Tell whether a row is a corner cell followed by rising numbers, above purely numeric rows.

    That is how a grid is headed, and how pandas writes its default headings: ",0,1,2".
    """
    if not all(shape) or len(row.cells) != len(shape) or len(shape) < 3:
        return False
    corner, *numbers = row.cells
    if not all(map(is_whole_number, numbers)):
        return False
    is_corner = corner == "" or bool(_CORNER.search(corner))
    return is_corner and all(float(one) < float(other) for one, other in pairwise(numbers))


def _is_mostly_headings(cells: list[str], width: int) -> bool:
    names = [cell for cell in cells if not looks_numeric(cell) and not NO_VALUE.fullmatch(cell)]
    return 2 * sum(read_heading(name).is_known for name in names) > width


def _is_closing_words(row: SplitLine, delimiter: str) -> bool:
    """Tell whether a row is text such as "End of data". A row of NaN is not."""
    is_prose = re.fullmatch(r"(?i)(?!nan|inf)[^\W\d]{3}.*", row.line.text.strip('"'))
    return bool(is_prose) and not any(row.shape) and (delimiter == " " or len(row.cells) == 1)


def _headings(
    above: list[SplitLine], body: list[SplitLine], width: int, delimiter: str
) -> tuple[list[str], list[SplitLine]]:
    """Return the name of each column, and the rows between the headings and the data.

    A name includes the group in the row above it and the unit in the row below, if there are any.
    """
    found = [
        (index, names)
        for index, row in list(enumerate(above))[-_MAX_HEADING_DISTANCE:]
        if (names := _names(row, body, width, delimiter))
    ]
    if not found:
        for row in above:
            _check_is_no_heading(row, width)
        return [], above
    found = [each for each in found if not _is_units(above[each[0]])] or found
    known = [each for each in found if _is_mostly_headings(each[1], width)]
    index, names = (known or found)[-1]
    last = index + 1
    if last < len(above) and _is_units(above[last]):
        if delimiter != " " or len(above[last].cells) == width:
            names = _joined(names, above[last].cells)
        last += 1
    if index > 0 and delimiter != " " and (groups := _groups(above[index - 1], len(names))):
        names = _joined(groups, names)
    return names, above[last:]


def _names(row: SplitLine, body: list[SplitLine], width: int, delimiter: str) -> list[str]:
    """Return the row's cells as column names, or an empty list if they cannot be the headings."""
    cells = row.cells
    if delimiter == " " and len(cells) != width:  # Names of several words, aligned by blanks.
        phrases = re.split(r"\s{2,}|\t", row.line.text.strip())
        cells = phrases if len(phrases) == width else cells
    if len(cells) == width - 1 and all(map(is_only_heading, cells)) and _has_row_names(body):
        return ["", *cells]  # R and pandas print no heading above the row numbers.
    if delimiter == " " and 0 < 2 * sum(read_heading(cell).is_known for cell in cells) < width:
        return []  # A title that happens to have a word for each column.
    fits = len(cells) == width or (len(cells) > width and delimiter != " ")
    return cells if fits and 2 * sum(map(bool, cells[:width])) >= width else []


def _has_row_names(body: list[SplitLine]) -> bool:
    """Tell whether the first column counts the rows, from 0 or from 1."""
    first = [row.cells[0] if row.cells else "" for row in body]
    return any(all(cell == str(n) for n, cell in enumerate(first, start)) for start in (0, 1))


def _is_units(row: SplitLine) -> bool:
    return all(is_only_unit(cell) for cell in row.cells if cell) and not (
        len(row.cells) > 1 and all(map(is_only_heading, row.cells))  # "code,nits" is headings.
    )


def _groups(row: SplitLine, width: int) -> list[str]:
    """Spread a row of merged cells, such as "Target,,Measured,", over the columns they cover."""
    named = [cell for cell in row.cells if cell]
    is_placed = len(named) > 1 or (named and not row.cells[0])
    if not is_placed or len(row.cells) > width or not all(map(is_only_heading, named)):
        return []
    return unmerged(row.cells + [""] * (width - len(row.cells)))


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    lower = lower + [""] * len(upper)
    return [f"{one} {other}".strip() for one, other in zip(upper, lower, strict=False)]


def _check_is_no_heading(row: SplitLine, width: int) -> None:
    if len(row.cells) > 1 and all(map(is_only_heading, row.cells)):
        raise row.line.error(
            f"cannot match the headings {quoted(row.line.text)} to the {width} columns below. "
            "Give each column one heading, parted as the values are."
        )


def _loose_headings(
    lines: list[Line], body: list[SplitLine], width: int, delimiter: str
) -> list[str]:
    """Find headings in a comment, as numpy and gnuplot write them, or with another separator."""
    above = [line for line in lines if line.number < body[0].line.number]
    for line in sorted(above, key=lambda line: -line.number)[:_MAX_HEADING_DISTANCE]:
        bare = Line(line.path, line.number, _LEAD_IN.sub("", line.text))
        for separator in (delimiter, ",", " "):
            names = _names(split_line(bare, separator), body, width, separator)
            if len(names) == width and 2 * sum(map(is_only_heading, names)) > width:
                return names
        order, is_plain = channel_order(line.text)
        if is_plain and order != "RGB" and width in (3, 4):
            return [""] * (width - 3) + list(order)
    return []


def _check_widths(body: list[SplitLine], shape: _Shape, named: int, delimiter: str) -> None:
    """Refuse a row with too many or too few cells, whose values would be in the wrong columns."""
    needed = max(index for index, is_numeric in enumerate(shape) if is_numeric) + 1
    most = len(shape) if delimiter == " " else max(len(shape), named)
    for row in body:
        if (row.width < needed and any(row.shape)) or len(row.cells) > most:
            raise row.line.error(
                f"it has {len(row.cells)} values where the other rows have {len(shape)}."
            )
