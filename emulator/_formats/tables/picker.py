"""Assigning a meaning to a table's columns, and telling the user of any that were left unused."""

import re
from collections.abc import Iterable

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError, inform, quoted
from emulator._base.wording import listed
from emulator._formats.tables.cells import PERCENT
from emulator._formats.tables.headings import Role, read_heading
from emulator._formats.tables.table import Column, Table

_MAX_ROWS_ACROSS = 5
"""A table that is written sideways has at most a row for the input and one for each channel."""
_RESULTS = (Role.LUMINANCE, Role.Y, Role.OUTPUT, Role.VALUE)
_SUMMARY = re.compile(r"(?i)(?:grand )?totals?|sum|summe|gesamt|average|avg|mean|合计|合計|平均")
_MAX_SUMMARY_ROWS = 5
_DATE_OR_TIME = re.compile(r"\d:\d\d|\d[-/.]\d\d?[-/.]\d")


class ColumnPicker:
    """A record of which columns of a table were taken for what, and of any guesses made.

    A reader chooses among the `free` columns, calls `take` for those it uses, and ends with
    `report`. A table that is written sideways is transposed first.
    """

    def __init__(self, table: Table) -> None:
        self._remarks: list[str] = []
        self._taken: dict[Column, str] = {}
        if _lies_across(table):
            table = table.transposed()
            self.remark("the table lies across")
        self.table = table
        self.path = table.path
        if not table.numeric:
            raise self.error("none of its columns holds numbers throughout.")
        _check_has_no_summary(table)

    @property
    def unused(self) -> list[Column]:
        return [column for column in self.table.columns if column not in self._taken]

    def free(self, *roles: Role | None) -> list[Column]:
        """Return the numeric columns not yet taken. If `roles` are given, keep only those roles."""
        columns = [column for column in self.unused if column.is_numeric]
        return [column for column in columns if not roles or column.heading.role in roles]

    def is_counter(self, column: Column) -> bool:
        """Tell whether a column only numbers the rows. pandas writes one without a heading."""
        is_unnamed = self.table.has_headings and not column.heading.text
        return (is_unnamed or column.heading.role is Role.INDEX) and column.counts_rows

    def take(self, columns: list[Column], meaning: str) -> Array:
        """Mark the columns as used for `meaning`, and return their values as (rows, columns)."""
        self._taken |= dict.fromkeys(columns, meaning)
        if any(column.heading.text and not column.heading.is_known for column in columns):
            self.remark("unknown headings go by position")
        return np.column_stack([column.values for column in columns])

    def take_labels(self, column: Column, meaning: str) -> None:
        self._taken[column] = meaning

    def channels(self, columns: Iterable[Column]) -> list[Column]:
        """Return the columns headed R, G, B and perhaps W, in that order, or an empty list."""
        found: dict[str, list[Column]] = {}
        for column in columns:
            found.setdefault(column.heading.channel, []).append(column)
        absent = [name for name in "RGB" if name not in found]
        if len(absent) == 1:
            for column in self.table.columns:
                if column.heading.channel == absent[0] and any(column.cells):
                    raise self._unread(column)
            raise InputError(f"{self.path} has columns for two channels, but none for {absent[0]}.")
        if absent:
            return []
        return [self.only(found[name], f"channel {name}") for name in "RGBW" if name in found]

    def only(self, columns: list[Column], meaning: str) -> Column:
        """Choose one of several columns for `meaning`, or refuse if the best ones disagree.

        Measured values are preferred to targets and to normalised copies.
        """
        for is_better in (
            lambda column: not column.heading.is_target,
            lambda column: not column.heading.is_relative and column.unit != PERCENT,
            lambda column: column.heading.is_measured,
        ):
            columns = list(filter(is_better, columns)) or columns
        if any(not np.array_equal(column.values, columns[0].values) for column in columns[1:]):
            raise self.error(f"{names(columns)} could each be {meaning}. Keep only one of them.")
        return columns[0]

    def check_labels(self) -> None:
        """Refuse a column of text that may hide numbers. Call this before choosing by position."""
        for column in self.table.columns:
            if not column.is_numeric and _hides_numbers(column):
                raise self._unread(column)

    def remark(self, text: str) -> None:
        """Note a guess or a conversion, for `report` to mention."""
        if text not in self._remarks:
            self._remarks.append(text)

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path}: {problem}")

    def report(self) -> None:
        """Tell the user how the table was read, unless all columns were simply used in order."""
        for column in self.unused:
            if not column.is_numeric and _is_wanted(column, self._taken):
                raise self._unread(column)
        if self.table.skipped:
            self.remark(f"passed over {listed(quoted(line.text) for line in self.table.skipped)}")
        if self.unused:
            self.remark(f"did not use {names(self.unused)}")
        if self._remarks or list(self._taken) != self.table.columns:
            meanings: dict[str, list[Column]] = {}
            for column, meaning in self._taken.items():
                meanings.setdefault(meaning, []).append(column)
            taken = ", ".join(f"{names(each)} as {meaning}" for meaning, each in meanings.items())
            inform(f"{self.path}: {'; '.join([f'read {taken}', *self._remarks])}.")

    def _unread(self, column: Column) -> InputError:
        row = next((row for row, cell in enumerate(column.cells) if not cell.isdecimal()), 0)
        return column.lines[row].error(
            f"cannot read {quoted(column.cells[row])} in {column.name} as a number. "
            "Write plain numbers there, or remove the column."
        )


def names(columns: Iterable[Column]) -> str:
    """List the names of columns for a message."""
    return listed(column.name for column in columns)


def _lies_across(table: Table) -> bool:
    """Tell whether the table is written sideways, with a row for each quantity."""
    first, width = table.columns[0], len(table.numeric)
    if any(column.heading.role for column in table.numeric) or width < 2:
        return False
    if first.is_numeric:
        is_flat = len(first.cells) <= _MAX_ROWS_ACROSS and width > max(6, 2 * len(first.cells))
        return is_flat and not any(column.heading.is_known for column in table.columns)
    headings = [read_heading(cell) for cell in first.cells[:100]]
    if 2 * sum(heading.is_known for heading in headings) < len(first.cells):
        return False
    if len({heading.text for heading in headings}) < len(headings):
        return False
    # Patches are called "red" or "grey 50" too, but not "Y" or "output".
    has_result = any(
        each.role in _RESULTS and not re.search(r"\d$", each.text) for each in headings
    )
    return has_result or width > max(6, len(first.cells))


def _check_has_no_summary(table: Table) -> None:
    """Refuse a closing row such as "Total" or "Average", whose numbers would pass for data.

    A word that its column repeats is no summary: a meter may log "Average" as its mode.
    """
    for row in range(len(table.lines))[-_MAX_SUMMARY_ROWS:]:
        for column in table.columns:
            cell = column.cells[row]
            if _SUMMARY.fullmatch(cell) and column.cells.count(cell) == 1:
                raise column.lines[row].error(
                    f"{quoted(cell)} marks a summary. Remove it and its numbers."
                )
            if cell:  # Only a row's first cell can be its label.
                break


def _hides_numbers(column: Column) -> bool:
    """Tell whether labels contain numbers other than a date or a running count like "patch 7"."""
    cells = [cell for cell in column.cells if re.search(r"\d", cell)]
    if 2 * len(cells) < len(column.cells) or all(map(_DATE_OR_TIME.search, cells)):
        return False
    counted = [re.fullmatch(r"[^\W\d][\D]*(\d{1,9})", cell) for cell in cells]
    steps = np.diff([int(found[1]) for found in counted if found])
    return not all(counted) or len(set(steps)) > 1 or bool((steps <= 0).any())


def _is_wanted(column: Column, taken: Iterable[Column]) -> bool:
    """Tell whether a column of text is headed as the result, while no column taken is."""
    heading = column.heading
    if heading.role not in _RESULTS and not heading.is_measured:
        return False
    others = [each.heading for each in taken if not each.heading.is_target]
    return not any(other.role in _RESULTS or other.channel for other in others)
