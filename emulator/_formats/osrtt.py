"""The table of transitions that OSRTT, the open source response time tool, writes."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError, inform
from emulator._base.wording import counted
from emulator._formats.delimited import table_in
from emulator._formats.table import Column, Table
from emulator._formats.text import NO_COMMENTS, Line, listed, read_lines

_START = re.compile(r"(?i)start(?:ing)?[ _]*rgb")
_BAND = re.compile(r"(?i)rgb[ _]*(\d+)|(\d+) *%")
_REFRESH = re.compile(r"(?i)refreshrate\W+(\d+(?:\.\d+)?)")
_ERROR_OVERSHOOT = 100
_LEAST_ROWS = 4


@dataclass(frozen=True, eq=False)
class Transitions:
    start: Array
    end: Array
    """Both in 8-bit codes."""
    initial_ms: Array
    """From leaving the old level's band to first entering the new one's."""
    perceived_ms: Array | None
    """The same until the overshoot is back inside it."""
    overshoot: Array | None
    overshoot_unit: str
    """RGB for codes, RGB % for those as a share of the step, or % for light as a share of it."""
    band: float
    is_band_in_codes: bool
    """Otherwise it is a share of the step in light."""
    refresh_hz: float | None
    notes: list[str]


def is_osrtt(lines: list[Line]) -> bool:
    return any(_START.search(line.text) for line in lines[:30])


def read_osrtt(path: Path) -> Transitions:
    lines = read_lines(path, NO_COMMENTS)
    settings = [line for line in lines if line.text.lstrip('" ').startswith("{")]
    table = table_in([line for line in lines if line not in settings], path)
    start, end, initial = (
        _needed(table, name, pattern)
        for name, pattern in (
            ("Starting RGB", _START.pattern),
            ("End RGB", r"(?i)end(?:ing)?[ _]*rgb"),
            ("Initial Response Time", "(?i)initial"),
        )
    )
    perceived, overshoot = (_column(table, each) for each in ("(?i)perceived", "(?i)overshoot"))
    if unused := [
        c.name for c in table.columns if c not in (start, end, initial, perceived, overshoot)
    ]:
        inform(f"{path}: did not use {listed(unused)}.")
    band = _band(table, initial, perceived)
    for column in (start, end):
        if len(wrong := np.flatnonzero(~np.isin(column.values, np.arange(256)))):
            raise column.lines[wrong[0]].error(f"{column.name} must be a code from 0 to 255.")
    is_valid = (initial.values > 0) & (start.values != end.values)
    if overshoot:
        is_valid &= (overshoot.values >= 0) & (overshoot.values != _ERROR_OVERSHOOT)
    rises = (end.values > start.values)[is_valid]
    if is_valid.sum() < _LEAST_ROWS or rises.all() or not rises.any():
        raise InputError(f"{path} needs at least {_LEAST_ROWS} valid transitions, up and down.")
    left_out = [
        f"{a:g} to {b:g}" for a, b in np.column_stack([start.values, end.values])[~is_valid]
    ]
    note = f"Left out {counted(len(left_out), 'transition')} with no time or with the tool's error "
    refresh = _REFRESH.search(" ".join(line.text for line in settings))
    return Transitions(
        start.values[is_valid].astype(int),
        end.values[is_valid].astype(int),
        initial.values[is_valid],
        perceived.values[is_valid] if perceived else None,
        overshoot.values[is_valid] if overshoot else None,
        _overshoot_unit(table, overshoot) if overshoot else "",
        *band,
        float(refresh[1]) or None if refresh else None,
        [f"{note}value of {_ERROR_OVERSHOOT} for overshoot: {listed(left_out)}."]
        if left_out
        else [],
    )


def _column(table: Table, pattern: str) -> Column | None:
    found = [column for column in table.columns if re.search(pattern, column.heading.text)]
    if len(found) > 1:
        raise InputError(f"{table.path}: {found[0].name} and {found[1].name} mean the same.")
    return found[0] if found else None


def _needed(table: Table, name: str, pattern: str) -> Column:
    if column := _column(table, pattern):
        return column
    raise InputError(f"{table.path} is no table of OSRTT's: it has no column {name!r}.")


def _band(table: Table, initial: Column, perceived: Column | None) -> tuple[float, bool]:
    bands = set()
    for column in filter(None, (initial, perceived)):
        found = _BAND.search(column.heading.text)
        if found is None or not 0 < int(found[1] or found[2]) < 25:
            raise InputError(
                f"{table.path}: {column.name} must name its tolerance: 3%, 10%, RGB5 or RGB10."
            )
        bands.add((float(found[1]), True) if found[1] else (int(found[2]) / 100, False))
    if len(bands) > 1:
        raise InputError(f"{table.path}: the two response times have different tolerances.")
    return bands.pop()


def _overshoot_unit(table: Table, column: Column) -> str:
    text = column.heading.text.upper()
    if unit := " ".join(word for word in ("RGB", "%") if word in text):
        return unit
    raise InputError(f"{table.path}: {column.name} must name its unit: (%), (RGB) or (RGB %).")
