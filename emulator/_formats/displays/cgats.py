"""CGATS tables, the format of ArgyllCMS's .ti3 and .cal files."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError, inform
from emulator._base.wording import listed
from emulator._colour.curves import Fractions
from emulator._formats.text import Line, read_lines, split_words

_CAL_FIELDS = ("RGB_I", "RGB_R", "RGB_G", "RGB_B")
LARGEST_FRACTION = 2.0
"""A table's fractions may overshoot 1 up to this, and are clipped. Larger ones are likely codes."""


@dataclass
class CgatsTable:
    path: Path
    keywords: dict[str, Line] = field(default_factory=dict)
    fields: list[str] = field(default_factory=list)
    rows: list[Line] = field(default_factory=list)

    def has(self, *names: str) -> bool:
        return set(names) <= set(self.fields)

    def columns(self, *names: str) -> Array:
        """Return the named fields as (rows, fields) numbers."""
        if not self.has(*names):
            raise InputError(f"{self.path} needs the fields {', '.join(names)}.")
        indices = [self.fields.index(name) for name in names]
        values = np.empty((len(self.rows), len(names)))
        for index, line in enumerate(self.rows):
            words = _row_words(line, len(self.fields))
            values[index] = [line.to_number(words[column]) for column in indices]
        return values

    def report_unused(self, *used: str) -> None:
        """Tell the user which fields were not used, except SAMPLE_ID, which only counts rows."""
        if unused := [name for name in self.fields if name not in (*used, "SAMPLE_ID")]:
            inform(f"{self.path}: read {', '.join(used)}; did not use {listed(unused)}.")

    def numbers(self, keyword: str) -> list[float]:
        line = self.keywords.get(keyword)
        return [line.to_number(word) for word in split_words(line)[1:]] if line else []

    def word(self, keyword: str) -> str:
        line = self.keywords.get(keyword)
        return " ".join(split_words(line)[1:]).upper() if line else ""


def read_cgats(path: Path) -> list[CgatsTable]:
    """Read every table in a file. A .ti3 may carry its calibration as a second table."""
    tables, table, block = [], CgatsTable(path), ""
    for line in read_lines(path, r'^\s*#|\s#[^"]*$'):
        words = [word.upper() for word in split_words(line)] or [""]
        if words[0] in ("BEGIN_DATA_FORMAT", "BEGIN_DATA"):
            block = words[0]
        elif words[0] == "END_DATA_FORMAT":
            block = ""
        elif words[0] == "END_DATA":
            _check_length(table, line)
            tables.append(table)
            table, block = CgatsTable(path), ""
        elif block == "BEGIN_DATA_FORMAT":
            table.fields += words
        elif block == "BEGIN_DATA":
            table.rows.append(line)
        else:
            table.keywords[words[0]] = line
    if block or table.fields:
        raise InputError(f"{path} is cut short: it ends before END_DATA.")
    if not tables:
        raise InputError(f"{path} is not a CGATS file: it has no BEGIN_DATA section.")
    return tables


def calibration_curves(table: CgatsTable) -> Fractions:
    """Return the video card's curves from the table of a .cal file."""
    values = table.columns(*_CAL_FIELDS)
    table.report_unused(*_CAL_FIELDS)
    values = values[np.argsort(values[:, 0], kind="stable")]
    if len(values) < 2 or np.abs(values).max() > LARGEST_FRACTION:
        raise InputError(f"{table.path}: calibration curves need two or more rows, from 0 to 1.")
    return Fractions.of(values[:, 1:], values[:, 0])


def _check_length(table: CgatsTable, end: Line) -> None:
    stated = table.numbers("NUMBER_OF_SETS")
    if not table.rows:
        raise end.error("the table has no rows.")
    if stated and stated[0] != len(table.rows):
        raise end.error(f"the table has {len(table.rows)} rows; NUMBER_OF_SETS says {stated[0]:g}.")


def _row_words(line: Line, count: int) -> list[str]:
    words = split_words(line)
    if len(words) != count:  # A quoted sample name may hold spaces.
        pieces = line.text.split('"')
        pieces[1::2] = [piece.replace(" ", "_") for piece in pieces[1::2]]
        words = split_words(Line(line.path, line.number, " ".join(pieces)))
    if len(words) != count:
        raise line.error(f"it has {len(words)} values for {count} fields.")
    return words
