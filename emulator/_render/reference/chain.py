"""Runs the pipeline in numpy: on bands of rows, except for the stages that need whole frames.

Codes enter and leave this module as int64 of (channels, rows, columns), which suits the light code.
The stages get views of them as (rows, columns, channels).
"""

from collections import OrderedDict
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from emulator._base.arrays import Array
from emulator._base.picture import Picture, Pictures
from emulator._render.memory import START, Memory, Remembering
from emulator._render.reference.input import input_stage
from emulator._stages.codes import from_planes, planes
from emulator._stages.pipeline import Pipeline, history_of, static_prefix
from emulator._stages.stage import Stage

Codes = Callable[[int], Array]
"""A function that returns the (channels, rows, columns) codes of a frame, given its number."""

STAND_IN = "stand-in"
"""The name under which a memory keeps that of the back end which stands in for missing twins."""

_BAND_PIXELS = 1 << 14
_CACHE_BYTES = 256 << 20
_CACHE_ENTRIES = 1 << 14


class _Key(NamedTuple):
    """All that the result of a stage can depend on."""

    stage_index: int
    pictures: Pictures
    phase: int
    is_first_frame: bool
    memory_number: int | None


def bands(picture: Picture) -> list[slice]:
    """Split a picture's rows into bands, which bound the memory and fit the processor's caches."""
    rows = max(1, _BAND_PIXELS // picture.size[0])
    return [slice(top, top + rows) for top in range(0, picture.size[1], rows)]


def run_stages(
    stages: Sequence[Stage], arriving: list[Array], frame: int, top: int = 0, left: int = 0
) -> Array:
    """Run stages on a rectangle of codes whose corner is at row `top` and source column `left`.

    `arriving` holds this frame's codes, and then those of one more earlier frame for each stage
    with history. They and the result are (channels, rows, columns).
    """
    arriving = [from_planes(codes) for codes in arriving]
    for stage in stages:
        earlier = arriving[1:] if stage.history else []
        current = arriving[:-1] if stage.history else arriving
        column = left // stage.input.span
        arriving = [
            stage.run(codes, frame - age, previous, top, column)
            for age, (codes, previous) in enumerate(zip_longest(current, earlier))
        ]
    return planes(arriving[0])


def held_codes(stages: Sequence[Stage], codes: Array, top: int = 0, left: int = 0) -> Codes:
    """Return the result in each frame of pointwise stages whose input never changes."""
    static = static_prefix(stages)
    unchanging, timed = run_stages(stages[:static], [codes], 0, top, left), stages[static:]
    return lambda frame: run_stages(timed, [unchanging] * (history_of(timed) + 1), frame, top, left)


class ReferenceChain:
    """Gives the codes or the buffer of any stage, and caches the results of whole-frame stages.

    A `memory` is None without feedback. Otherwise it keeps each buffer under its name, and the
    codes that arrived at each stage with history under that stage's name and ".previous".
    """

    def __init__(self, pipeline: Pipeline, stand_in: Remembering | None = None) -> None:
        """`stand_in` is another back end, which gives the result of each stage without a twin."""
        if stand_in is None:
            pipeline.check_runs_on_cpu()
        self._pipeline, self._stand_in = pipeline, None if pipeline.has_twins else stand_in
        self._results: OrderedDict[_Key, Array] = OrderedDict()
        """The most recently used is last."""
        self._cached_bytes = 0

    def keep_only(self, pictures: Pictures) -> None:
        """Drop the cached results of all other pictures."""
        self._drop([key for key in self._results if key.pictures[0] not in pictures])

    def whole_frame_index(self, stage_index: int) -> int:
        """Return the stage index after the last stage up to here whose codes need whole frames.

        It is 0 if there is none.
        """
        has_feedback, places = self._pipeline.has_feedback, [0]
        for place, stage in enumerate(self._pipeline.stages[:stage_index], 1):
            if not stage.buffer and (not stage.tile or (has_feedback and stage.history)):
                places.append(place)
        return places[-1]

    def band(
        self, stage_index: int, pictures: Pictures, rows: slice, memory: Memory | None = None
    ) -> Codes:
        """Return these rows' codes in each frame, after `stage_index` stages."""
        pipeline, first = self._pipeline, self.whole_frame_index(stage_index)
        stages = [stage for stage in pipeline.stages[first:stage_index] if not stage.buffer]
        static = static_prefix(stages)
        ages = range(history_of(stages) + 1)

        @lru_cache(len(ages) + 1)
        def before_timed(seen: Pictures, phase: int) -> Array:
            if first:
                codes = planes(self._result(first, seen, phase, memory))[:, rows].astype(np.int64)
            else:
                codes = input_stage(seen[0].pixels[rows], seen[0].maximum, pipeline.input.bits)
            return run_stages(stages[:static], [codes], 0, rows.start)

        def codes_in(frame: int) -> Array:
            arriving = [
                before_timed(*pipeline.cache_key(first, pictures[a:], frame - a)) for a in ages
            ]
            return run_stages(stages[static:], arriving, frame, rows.start)

        return codes_in

    def whole(
        self, stage_index: int, pictures: Pictures, frame: int, memory: Memory | None
    ) -> Array:
        """Return a whole frame's codes after so many stages, as (rows, columns, channels)."""
        parts = [self.band(stage_index, pictures, r, memory)(frame) for r in bands(pictures[0])]
        return from_planes(np.concatenate(parts, axis=1))

    def buffer(self, name: str, pictures: Pictures, frame: int, memory: Memory | None) -> Array:
        """Return a buffer's (rows, columns, 4) cells as this frame writes them."""
        index = self._pipeline.index_after(name)
        return self._result(index, *self._pipeline.cache_key(index, pictures, frame), memory)

    def left_over(self, picture: Picture, frame: int, memory: Memory) -> dict[str, Any]:
        """Return what the stages leave for the next frame."""
        kept: dict[str, Any] = {}
        for index, stage in enumerate(self._pipeline.stages):
            for name in filter(stage.context.reads_late, stage.reads):
                kept[name] = self.buffer(name, (picture,), frame, memory)
            if stage.history:
                codes = self.whole(index, (picture,), frame, memory)
                kept[f"{stage.name}.previous"] = codes.astype(np.uint16)
        if self._stand_in:
            theirs = memory.kept.get(STAND_IN, START)
            kept[STAND_IN] = self._stand_in.remember(picture, frame, theirs, 0)
        return kept

    def forget(self, memory: Memory) -> None:
        self._drop([key for key in self._results if key.memory_number == memory.number])
        if self._stand_in:
            self._stand_in.forget(memory.kept.get(STAND_IN, START))

    def _result(
        self, stage_index: int, pictures: Pictures, phase: int, memory: Memory | None
    ) -> Array:
        """Return the codes or the cells that a whole-frame stage writes."""
        number = memory.number if memory and self._pipeline.remembers(stage_index) else None
        key = _Key(stage_index, pictures, phase, bool(memory and memory.is_first), number)
        if key not in self._results:
            result = self._run_whole(stage_index, pictures, phase, memory)
            is_codes = self._pipeline.stages[stage_index - 1].buffer is None
            self._results[key] = result.astype(np.uint16) if is_codes else result
            self._cached_bytes += self._results[key].nbytes
        self._results.move_to_end(key)
        while len(self._results) > 3 * len(self._pipeline) and (
            self._cached_bytes > _CACHE_BYTES or len(self._results) > _CACHE_ENTRIES
        ):
            self._drop([next(iter(self._results))])
        return self._results[key]

    def _drop(self, keys: list[_Key]) -> None:
        for key in keys:
            self._cached_bytes -= self._results.pop(key).nbytes

    def _run_whole(
        self, stage_index: int, pictures: Pictures, frame: int, memory: Memory | None
    ) -> Array:
        stage = self._pipeline.stages[stage_index - 1]
        if self._stand_in and stage.missing_twin():
            theirs = memory and memory.kept.get(STAND_IN, START)
            return self._stand_in.result(stage_index, pictures, frame, theirs)
        codes, previous = self.whole(stage_index - 1, pictures, frame, memory), None
        if stage.history and memory:
            previous = memory.kept.get(f"{stage.name}.previous", codes).astype(np.int64)
        elif stage.history:
            previous = self.whole(stage_index - 1, pictures[1:], frame - 1, None)
        buffers = {name: self._read(stage, name, pictures, frame, memory) for name in stage.reads}
        is_first = bool(memory and memory.is_first)
        return stage.run(codes, frame, previous, buffers=buffers, first_frame=is_first)

    def _read(
        self, reader: Stage, name: str, pictures: Pictures, frame: int, memory: Memory | None
    ) -> Array:
        """Return a buffer as it was last written before this stage runs."""
        if not reader.context.reads_late(name):
            return self.buffer(name, pictures, frame, memory)
        writer = self._pipeline.writers[name]
        assert memory is not None and writer.buffer is not None
        if memory.is_first:
            return writer.buffer.initial_cells(writer.input.size(pictures[0].size))
        return np.asarray(memory.kept[name])
