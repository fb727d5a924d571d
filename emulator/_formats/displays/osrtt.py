"""The table of transitions that OSRTT, the open source response time tool, writes."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError, inform
from emulator._base.wording import counted, listed
from emulator._formats.displays.osrtt_methods import (
    NOISE,
    OvershootScale,
    RunSettings,
    Tolerance,
    overshoot_scale_of,
    tolerance_of,
)
from emulator._formats.tables.delimited import table_in
from emulator._formats.tables.table import Column, Table
from emulator._formats.text import NO_COMMENTS, Line, read_lines

_START = re.compile(r"(?i)start(?:ing)?[ _]*rgb")
_END = r"(?i)end(?:ing)?[ _]*rgb"
_EARLY_INITIAL = r"(?i)^(?:\d+ *%|rgb *\d+) *response"
_COMPLETE = r"(?i)^(?:complete[ _]*)?response[ _]*time"
_OVERSHOOT = r"(?i)overshoot(?!/)"
"""This matches the overshoot's heading, but not a verbose table's "Overshoot/Undershoot RGB"."""
_NOT_A_NUMBER = re.compile(r"(?i)(?<![^,;\t ])-?(?:nan|infinity|∞)(?![^,;\t ])")
"""This matches what OSRTT writes after dividing by zero, as it does when no two runs agree."""
_ERROR_OVERSHOOT = 100
_LEAST_ROWS = 4


@dataclass(frozen=True, eq=False)
class Transitions:
    """The measured grey-to-grey transitions. Each array has one value for each transition."""

    path: Path
    start: Array
    """The 8-bit code before the transition."""
    end: Array
    """The 8-bit code after the transition."""
    initial_ms: Array | None
    """The time from leaving the old level's tolerance to first entering the new level's."""
    settled_ms: Array | None
    """The time until any overshoot is back within the tolerance. This or `initial_ms` is set."""
    settled_name: str
    """OSRTT's name for `settled_ms`: "perceived", or "complete" if the tolerance is the noise."""
    tolerance: Tolerance
    overshoot: Array | None
    overshoot_scale: OvershootScale
    refresh_hz: float | None
    notes: list[str]

    @property
    def times_ms(self) -> Array:
        """The initial times if the table has them, or else the settled ones."""
        times = self.settled_ms if self.initial_ms is None else self.initial_ms
        assert times is not None
        return times

    def unit_of(self, figure: str) -> str:
        return self.overshoot_scale.unit if figure == "overshoot" else "ms"


def is_osrtt(lines: list[Line]) -> bool:
    return any(_START.search(line.text) for line in lines[:30])


def read_osrtt(path: Path) -> Transitions:
    table, settings = _table_and_settings(path)
    start, end = _needed(table, "Starting RGB", _START.pattern), _needed(table, "End RGB", _END)
    initial = _column(table, f"{_EARLY_INITIAL}|initial")
    settled, overshoot = _column(table, "(?i)perceived"), _column(table, _OVERSHOOT)
    is_early = not _column(table, "(?i)initial") and not settled
    if times := [column for column in (initial, settled) if column]:
        settled_name, (tolerance, is_sure) = "perceived", tolerance_of(times, settings)
        method = f"The tolerance of the times is {'' if is_sure else 'taken as '}{tolerance}"
    else:
        settled = _needed(table, "Initial Response Time", _COMPLETE)
        settled_name, times, tolerance, is_sure = "complete", [settled], NOISE, True
        method = (
            "The table has only complete response times, which end in the sensor's noise. Rise and "
            f"fall are rough, since that noise is taken as {tolerance}"
        )
    scale, is_scale_sure = OvershootScale(True, None), True
    if overshoot:
        scale, is_scale_sure = overshoot_scale_of(overshoot, settings, is_early)
        method += f". Overshoot is {'' if is_scale_sure else 'taken to be '}in {scale}"
    if not (is_sure and is_scale_sure) and not is_early:
        method += ". OSRTT's last line of JSON would settle that, but the table has none"
    if unused := [
        each.name for each in table.columns if each not in (start, end, overshoot, *times)
    ]:
        inform(f"{path}: did not use {listed(unused)}.")
    is_valid, notes = _valid_rows(start, end, times, overshoot)
    return Transitions(
        path,
        start.values[is_valid].astype(int),
        end.values[is_valid].astype(int),
        initial.values[is_valid] if initial else None,
        settled.values[is_valid] if settled else None,
        settled_name,
        tolerance,
        overshoot.values[is_valid] if overshoot else None,
        scale,
        settings.number("RefreshRate") or None,
        [f"{method}.", *notes],
    )


def _table_and_settings(path: Path) -> tuple[Table, RunSettings]:
    """Separate the table from the line of JSON.

    A cell of NaN or infinity becomes -1, which no valid time or overshoot can be.
    """
    rows, settings = [], []
    for line in read_lines(path, NO_COMMENTS):
        if line.text.lstrip('" \t,;|').startswith("{"):  # Empty cells may come first.
            settings.append(line.text)
        else:
            rows.append(replace(line, text=_NOT_A_NUMBER.sub("-1", line.text)))
    return table_in(rows, path), RunSettings(" ".join(settings))


def _valid_rows(
    start: Column, end: Column, times: list[Column], overshoot: Column | None
) -> tuple[Array, list[str]]:
    """Return a mask of the rows that hold a measurement, and a note that lists the others."""
    for column in (start, end):
        if len(wrong := np.flatnonzero(~np.isin(column.values, np.arange(256)))):
            raise column.lines[wrong[0]].error(f"{column.name} must be a code from 0 to 255.")
    is_valid = np.all([time.values > 0 for time in times], axis=0) & (start.values != end.values)
    if overshoot:
        is_valid &= (overshoot.values >= 0) & (overshoot.values != _ERROR_OVERSHOOT)
    rises = (end.values > start.values)[is_valid]
    if is_valid.sum() < _LEAST_ROWS or rises.all() or not rises.any():
        raise InputError(
            f"{start.lines[0].path} needs at least {_LEAST_ROWS} valid transitions, up and down."
        )
    steps = np.column_stack([start.values, end.values])
    left_out = [f"{old:g} to {new:g}" for old, new in steps[~is_valid]]
    note = (
        f"Left out {counted(len(left_out), 'transition')} with no time or with the tool's error "
        f"value of {_ERROR_OVERSHOOT} for overshoot: {listed(left_out)}."
    )
    return is_valid, [note] if left_out else []


def _column(table: Table, pattern: str) -> Column | None:
    found = [column for column in table.columns if re.search(pattern, column.heading.text)]
    if len(found) > 1:
        raise InputError(f"{table.path}: {found[0].name} and {found[1].name} mean the same.")
    return found[0] if found else None


def _needed(table: Table, name: str, pattern: str) -> Column:
    if column := _column(table, pattern):
        return column
    raise InputError(f"{table.path} is no table of OSRTT's: it has no column {name!r}.")
