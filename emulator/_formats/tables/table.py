"""A table as columns of cells under headings, before any meaning is given to them."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError, quoted
from emulator._formats.tables.cells import (
    PERCENT,
    are_plain,
    cell_number,
    decimal_marks,
    looks_numeric,
    split_unit,
)
from emulator._formats.tables.headings import Heading, read_headings
from emulator._formats.text import Line


@dataclass(frozen=True, eq=False)
class Column:
    kind: Literal["column", "row"]
    """What it is in the file. A column of a transposed table is a row there."""
    number: int
    """Its position in the file, counted from 1."""
    heading: Heading
    cells: list[str]
    lines: list[Line]
    marks: frozenset[str]
    """The decimal marks that the whole file uses."""

    @property
    def place(self) -> str:
        return f"{self.kind} {self.number}"

    @property
    def name(self) -> str:
        """The heading for messages, or the position if there is no heading."""
        return quoted(self.heading.text) if self.heading.text else self.place

    @cached_property
    def _is_plain(self) -> bool:
        return are_plain(self.cells)

    @cached_property
    def is_numeric(self) -> bool:
        """Whether the column holds numbers, rather than labels or nothing."""
        count = len(self.cells) if self._is_plain else sum(map(looks_numeric, self.cells))
        return 2 * count >= len(self.cells) or (count > 0 and self.heading.radix is not None)

    @cached_property
    def cell_unit(self) -> str:
        if self._is_plain:
            return ""
        return next((unit for _, unit in map(split_unit, self.cells) if unit), "")

    @property
    def unit(self) -> str:
        return self.cell_unit or self.heading.unit

    @cached_property
    def values(self) -> Array:
        """The numbers as written.

        They are parsed on demand, so a typo in an unused column is harmless.
        """
        radix = self._radix()
        if self._is_plain and radix == 10 and "," not in self.marks:
            return np.array([*map(float, self.cells)])
        values = np.empty(len(self.cells))
        for row, (cell, line) in enumerate(zip(self.cells, self.lines, strict=True)):
            text, unit = split_unit(cell)
            values[row] = cell_number(text, line, self.marks, radix)
            # Among percentages, a bare 0.5 could be a half or a two-hundredth.
            if unit != self.cell_unit and (unit or (self.cell_unit == PERCENT and values[row])):
                raise line.error(f"{quoted(cell)} is not in {self.cell_unit}, as {self.name} is.")
        return values

    @property
    def counts_rows(self) -> bool:
        """Whether the values run 0, 1, 2 ... or 1, 2, 3 ..."""
        with suppress(InputError):
            return self.values[0] in (0, 1) and bool((np.diff(self.values) == 1).all())
        return False

    def _radix(self) -> int:
        if self.heading.radix:
            return self.heading.radix
        # Verilog's %b prints words of 0s and 1s that are padded to one length.
        is_binary = all(re.fullmatch("[01]{6,16}", cell) for cell in self.cells)
        return 2 if is_binary and len(set(map(len, self.cells))) == 1 else 10


@dataclass(frozen=True, eq=False)
class Table:
    path: Path
    columns: list[Column]
    skipped: list[Line] = field(default_factory=list)
    """The lines of text that were skipped but might matter. Titles above the headings do not."""
    comment_lines: tuple[int, ...] = ()
    """The numbers of the lines that are comments."""

    @classmethod
    def of(
        cls,
        path: Path,
        names: list[str],
        rows: list[tuple[Line, list[str]]],
        skipped: list[Line],
    ) -> "Table":
        """Build a table from rows of cells.

        Short rows are padded with empty cells, and a column with neither name nor cells is dropped.
        """
        width = max(len(names), *(len(cells) for _, cells in rows))
        marks = decimal_marks(cell for _, cells in rows for cell in cells)
        lines = [line for line, _ in rows]
        columns = []
        for index, heading in enumerate(read_headings(names + [""] * (width - len(names)))):
            cells = [row[index] if index < len(row) else "" for _, row in rows]
            if heading.text or any(cells):
                columns.append(Column("column", index + 1, heading, cells, lines, marks))
        return cls(path, columns, skipped)

    @property
    def numeric(self) -> list[Column]:
        return [column for column in self.columns if column.is_numeric]

    @property
    def has_headings(self) -> bool:
        return any(column.heading.text for column in self.columns)

    @property
    def lines(self) -> list[Line]:
        """The line that each row stands on."""
        return self.columns[0].lines

    def transposed(self) -> "Table":
        """Swap rows and columns. If the first column holds labels, they become the headings."""
        first, *rest = self.columns
        names, body = first.cells, rest
        if first.is_numeric:
            names, body = [""] * len(names), self.columns
        rows = [
            (line, heading, [column.cells[index] for column in body])
            for index, (line, heading) in enumerate(
                zip(self.lines, read_headings(names), strict=True)
            )
        ]
        if self.has_headings:
            labels = [column.heading.text for column in body]
            rows.insert(0, (self.lines[0], first.heading, labels))
        columns = [
            Column("row", number, heading, cells, [line] * len(cells), first.marks)
            for number, (line, heading, cells) in enumerate(rows, 1)
        ]
        return Table(self.path, columns, self.skipped)
