"""Reads a light sensor's trace: a table of time and level, which may have millions of rows."""

import math
from array import array
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.errors import InputError, quoted
from emulator._base.wording import counted, listed, option
from emulator._formats.tables.delimited import SplitLine, lines_and_comments, split_line
from emulator._formats.tables.trace_columns import (
    SECONDS_IN,
    stated_step,
    stated_unit,
    time_and_level,
)
from emulator._formats.tables.trace_layout import CLOCK, TraceLayout, layout_of
from emulator._formats.text import NO_COMMENTS, Line, check_count, stream_lines

_FIRST_LINES = 1000
"""The layout is worked out from so many lines."""
_CLOSING_LINES = 50
_SCALES = SECONDS_IN | {"V": 1.0, "mV": 1e-3}
_LARGEST = 1e100


@dataclass(frozen=True, eq=False)
class SensorTrace:
    name: str
    seconds: Array
    """The time of each sample. It never falls, and the last is later than the first."""
    levels: Array
    notes: list[str]
    """Sentences that say how the trace was read."""


def read_trace(
    path: Path, column: str | int | None, time_unit: str | None, sample_hz: float | None
) -> SensorTrace:
    """The other arguments are the user's choices, which the file must otherwise make clear."""
    with closing(stream_lines(path, NO_COMMENTS)) as lines:
        layout = layout_of(list(islice(lines, _FIRST_LINES)), path)
        time, level = time_and_level(layout, column, not sample_hz, path)
        reader = _SampleReader(layout, [level] if time is None else [time, level])
        *times, levels, numbers = reader.read(lines, path)

    if time is None:
        step = 1 / sample_hz if sample_hz else stated_step(layout)
        if not step:
            raise InputError(f"{path} has no column of times. Give {option('sample_hz')}.")
        seconds, how = np.arange(len(levels)) * step, f"with {1 / step:,g} samples a second"
    else:
        unit, why = _unit(layout, time, times[0], time_unit, path)
        seconds, how = times[0] * SECONDS_IN[unit], f"and {layout.name(time)} as the time{why}"
    notes = [f"Read {layout.name(level)} as the level, {how}."]
    if unused := [index for index in layout.numeric if index not in (time, level)]:
        notes[0] += f" Did not use {listed(map(layout.name, unused))}."
    for left_out in filter(None, (layout.passed, reader.closing)):
        count, first = counted(len(left_out), "line"), left_out[0].number
        notes.append(f"Left out {count} without a whole sample, from line {first}.")
    return _checked(str(path), seconds, levels, notes, lambda n: f"line {numbers[n]:.0f}")


def supplied_trace(given: Any, time_unit: str | None, sample_hz: float | None) -> SensorTrace:
    """Take (times, levels), an array of (samples, 2), or with `sample_hz` the levels alone."""
    try:
        values = np.asarray(given, float) if not np.iscomplexobj(given) else np.zeros(())
    except (TypeError, ValueError):
        values = np.zeros(())
    if sample_hz and values.ndim == 1:
        values = np.array([np.arange(len(values)) / sample_hz, values])
    elif sample_hz or values.ndim != 2 or 2 not in values.shape:
        raise InputError(
            "trace must be a file's name, or times and levels of one length, or with sample_hz the "
            "levels alone."
        )
    times, levels = values if len(values) == 2 else values.T
    if len(times) > limits.TRACE_SAMPLES:
        raise InputError(f"trace has more samples than the limit of {limits.TRACE_SAMPLES:,}.")
    seconds = times * SECONDS_IN[time_unit or "s"]
    return _checked("the trace", seconds, levels, [], lambda index: f"sample {index}")


def _unit(
    layout: TraceLayout, index: int, times: Array, given: str | None, path: Path
) -> tuple[str, str]:
    """Return the unit of the times, and the words that tell the user of it."""
    stated = stated_unit(layout, index)
    if given and stated and SECONDS_IN[given] != SECONDS_IN[stated]:
        raise InputError(
            f"{option('time_unit')} is {given}, but {path} gives its times in {stated}."
        )
    if unit := stated or given:
        return unit, " of day" if unit == CLOCK else f" in {unit}"
    if (times == times.round()).all():
        raise InputError(
            f"{path}: {layout.name(index)} holds whole numbers, and has no unit. Give "
            f"{option('time_unit')}, or {option('sample_hz')} if they count the samples."
        )
    return "s", f". It has no unit, so seconds are assumed; {option('time_unit')} gives another"


def _checked(
    name: str, seconds: Array, levels: Array, notes: list[str], place: Callable[[int], str]
) -> SensorTrace:
    """`place` names a sample by its index, for a message."""
    for values in (seconds, levels):
        if (is_wrong := ~(np.abs(values) < _LARGEST)).any():
            index = int(is_wrong.argmax())
            raise InputError(f"{name}, {place(index)}: {values[index]:g} is no time or level.")
    if len(seconds) < 2 or np.ptp(seconds) < 1 / _LARGEST:
        raise InputError(f"{name} needs samples from at least two different times.")
    if (np.diff(seconds) <= 0).all():  # Some loggers put the newest sample first.
        return SensorTrace(name, seconds[::-1], levels[::-1], notes)
    if (falls := np.diff(seconds) < 0).any():
        raise InputError(
            f"{name}, {place(int(falls.argmax()) + 1)}: the time goes back. A trace must be one "
            "recording, in the order of time."
        )
    return SensorTrace(name, seconds, levels, notes)


class _SampleReader:
    """Reads some columns of every row, each in the unit of its first cell."""

    def __init__(self, layout: TraceLayout, columns: list[int]) -> None:
        self._layout, self._columns = layout, columns
        self._units = [layout.cell(layout.rows[0], index)[1] for index in columns]
        self._width = max(layout.numeric[-1] + 1, len(layout.headings))
        self._values = array("d")
        self._fault: InputError | None = None
        self.closing: list[Line] = []
        """The lines after the last sample, such as a summary or a row that was cut short."""

    def read(self, later_lines: Iterator[Line], path: Path) -> Array:
        """Return a row for each column, and then one with the number of each sample's line."""
        layout, size = self._layout, len(self._columns) + 1
        for row in layout.rows:
            self._add(row)
        for line in later_lines:
            if not self.closing and (plain := self._plain_numbers(line.text)):
                self._values.extend(plain)
                self._values.append(line.number)
            else:
                for each in lines_and_comments([line], path)[0]:
                    self._add(split_line(each, layout.delimiter))
            check_count(len(self._values) // size, "samples", path, limits.TRACE_SAMPLES)
        return np.frombuffer(self._values).reshape(-1, size).T

    def _plain_numbers(self, text: str) -> list[float] | None:
        """Read a row quickly, if it has only bare numbers. `_add` would give the same."""
        layout = self._layout
        if "," in layout.marks:
            text = "" if "." in text or layout.delimiter == "," else text.replace(",", ".")
        parting = None if layout.delimiter == " " else layout.delimiter
        cells = text.rstrip(layout.delimiter).split(parting)
        if len(cells) != layout.numeric[-1] + 1 or '"' in text or "_" in text:
            return None
        try:
            numbers = [float(cells[index]) for index in self._columns]
        except ValueError:
            return None
        return numbers if math.isfinite(sum(numbers)) else None

    def _add(self, row: SplitLine) -> None:
        """A faulty row is refused as soon as it proves not to be among the closing lines."""
        try:
            numbers = self._numbers(row)
        except InputError as fault:
            self._fault = self._fault or fault
            self.closing.append(row.line)
            if len(self.closing) <= _CLOSING_LINES:
                return
        if self._fault:
            raise self._fault
        self._values.extend([*numbers, row.line.number])

    def _numbers(self, row: SplitLine) -> list[float]:
        if len(row.cells) > self._width and any(row.shape[self._width :]):
            raise row.line.error(
                f"it has {len(row.cells)} values where other rows have {self._width}."
            )
        numbers = []
        for index, wanted in zip(self._columns, self._units, strict=True):
            number, unit = self._layout.cell(row, index)
            if unit and unit != wanted:
                if not {unit, wanted} <= _SCALES.keys():
                    raise row.line.error(f"{quoted(row.cells[index])} is not in its column's unit.")
                number *= _SCALES[unit] / _SCALES[wanted]
            numbers.append(number)
        return numbers
