"""Tells which columns of a trace hold the time and the level, and in which unit the time is."""

import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError, quoted
from emulator._base.wording import listed, option
from emulator._formats.tables.headings import Role, read_heading
from emulator._formats.tables.trace_layout import CLOCK, TraceLayout

SECONDS_IN = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, CLOCK: 1.0}

_PREFIXES = {"": "s", "m": "ms", "milli": "ms", "n": "ns", "nano": "ns"}
_TIME_UNIT = re.compile(r"(?i)(milli|micro|nano|[munµμ\ufffd]|)(?:s|secs?|seconds?|sekunden?)")
_OTHER_TIME_UNIT = re.compile(r"(?i)min|minutes?|h|hours?|ps|frames?|ticks?")
_TIME_WORD = re.compile(r"(?i)t|time|times|timestamp|elapsed|zeit|temps|tiempo|时间|時間|시간")
_COUNT_WORD = re.compile(r"(?i)sequence|samples|points?|count")
_UNIT_SETTING = re.compile(r"(?i)\b(?:horizontal|time|x)[ _-]?units?\b\W{1,6}([^\W\d]+)")
_NUMBER = r"(\d[\d.]*(?:e[-+]?\d+)?)"
_STEP_SETTINGS = (
    re.compile(rf"(?im)\b(?:sampl\w+ interval|tinc)[ =:,;\t\"]+{_NUMBER} ?s?[ ,;\t\"]*$"),
    re.compile(rf"(?i),start,increment,?\n.*,{_NUMBER},?\n"),
)


def time_and_level(
    layout: TraceLayout, column: str | int | None, needs_time: bool, path: Path
) -> tuple[int | None, int]:
    """Return the index of the time's column, or None if there is none, and that of the level."""
    times = [index for index in layout.numeric if _is_time(layout, index)]
    counts = [index for index in layout.numeric if index not in times and _counts(layout, index)]
    rest = [index for index in layout.numeric if index not in times + counts]
    if not times and len(rest) > 1 and (np.diff(_first_values(layout, rest[0])) >= 0).all():
        times.append(rest.pop(0))
    elif not times and counts and not _is_count(layout.headings[counts[0]]):
        times.append(counts[0])  # This may count milliseconds. It is refused if it has no unit.
    level = _level(layout, rest, path) if column is None else _named(layout, column, path)
    if level in times:
        raise InputError(f"{path}: {layout.name(level)} is the time, so it cannot be the level.")
    if needs_time and not times:
        for index in range(len(layout.headings)):
            if _is_time(layout, index):
                layout.cell(layout.rows[0], index)  # This says why the times are not numbers.
    if not times or not needs_time:
        return None, level
    # Channels may each have a column of times before them.
    return max((index for index in times if index < level), default=times[0]), level


def stated_unit(layout: TraceLayout, index: int) -> str | None:
    """Return the unit of a column of times, from its cells, its heading or the file's settings."""
    row, heading = layout.rows[0], layout.headings[index]
    if unit := layout.cell(row, index)[1]:
        if unit not in SECONDS_IN:
            raise row.line.error(f"{layout.name(index)} is in {unit}, which is no unit of time.")
        return unit
    setting = _UNIT_SETTING.search(layout.settings)
    for word in _words(heading) + ([setting[1]] if setting else []):
        if _OTHER_TIME_UNIT.fullmatch(word):
            raise InputError(
                f"{row.line.path}: the time is in {word}, but must be in s, ms, us or ns."
            )
        if unit := _time_unit(word):
            return unit
    return None


def stated_step(layout: TraceLayout) -> float | None:
    """Return the seconds between samples, if the file's settings give them."""
    for setting in _STEP_SETTINGS:
        if found := setting.search(layout.settings):
            with suppress(ValueError):
                return float(found[1])
    return None


def _words(heading: str) -> list[str]:
    return re.findall(r"(?:[^\W\d_]|\ufffd)+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading))


def _time_unit(word: str) -> str:
    if word.lower() in ("millis", "micros"):  # These are named after Arduino's functions.
        word += "ec"
    found = _TIME_UNIT.fullmatch(word)
    return _PREFIXES.get(found[1].lower(), "us") if found else ""


def _first_values(layout: TraceLayout, index: int) -> Array:
    values = []
    for row in layout.rows[:200]:
        with suppress(InputError):  # A faulty cell is refused later, if its column is used.
            number, unit = layout.cell(row, index)
            values.append(number * SECONDS_IN.get(unit, 1))
    return np.array(values)


def _is_time(layout: TraceLayout, index: int) -> bool:
    with suppress(InputError):
        if layout.cell(layout.rows[0], index)[1] in SECONDS_IN:
            return True
    return any(_TIME_WORD.fullmatch(w) or _time_unit(w) for w in _words(layout.headings[index]))


def _is_count(heading: str) -> bool:
    is_named = any(map(_COUNT_WORD.fullmatch, _words(heading)))
    return is_named or read_heading(heading).role is Role.INDEX


def _counts(layout: TraceLayout, index: int) -> bool:
    steps = np.diff(_first_values(layout, index))
    return len(steps) > 0 and bool((steps == 1).all())


def _level(layout: TraceLayout, candidates: list[int], path: Path) -> int:
    if not candidates:
        raise InputError(f"{path} has no column of levels beside its times.")
    headed = [n for n in candidates if read_heading(layout.headings[n]).role is Role.LUMINANCE]
    if len(found := headed if len(headed) == 1 else candidates) > 1:
        raise InputError(
            f"{path}: each of {listed(map(layout.name, found))} could be the light's level. "
            f"Choose one, as in {option('column', found[0] + 1)}."
        )
    return found[0]


def _named(layout: TraceLayout, column: str | int, path: Path) -> int:
    """Find a column by its number from 1, by its heading, or by how its heading begins."""
    wanted = str(column).strip().lower()
    headings = {index: layout.headings[index].lower() for index in layout.numeric}
    found = [index for index in headings if str(index + 1) == wanted]
    if not wanted.isdigit():
        begins = re.compile(rf"{re.escape(wanted)}(?!\w)")
        found = [index for index, heading in headings.items() if heading == wanted]
        found = found or [index for index, heading in headings.items() if begins.match(heading)]
    if len(found) != 1:
        names = (f"{n + 1} ({layout.name(n)})" if headings[n] else str(n + 1) for n in headings)
        raise InputError(
            f"{option('column')} is {quoted(column)}, but must name one column of numbers. "
            f"{path} has {listed(names)}."
        )
    return found[0]
