"""Runs the pipeline in numpy: on bands of rows, except for the stages that need whole frames.

Codes enter and leave this module as int64 of (channels, rows, columns), which suits the light code.
The stages get views of them as (rows, columns, channels).
"""

from collections import OrderedDict
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import zip_longest

import numpy as np

from emulator._base.arrays import Array
from emulator._base.picture import Picture, Pictures
from emulator._render.reference.input import input_stage
from emulator._stages.pipeline import Pipeline, history_of, static_prefix
from emulator._stages.stage import Stage, from_planes, planes

Codes = Callable[[int], Array]
"""A function that returns the (channels, rows, columns) codes of a frame, given its number."""

StandIn = Callable[[int, Pictures, int], Array]
"""A function that replaces a missing twin. From a stage index, the pictures and a frame number, it
returns the (rows, columns, channels) codes after that stage."""

_BAND_PIXELS = 1 << 14
_CACHE_BYTES = 256 << 20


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
    """Gives the codes after any stage, and caches the results of whole-frame stages."""

    def __init__(self, pipeline: Pipeline, stand_in: StandIn | None = None) -> None:
        if stand_in is None:
            pipeline.check_runs_on_cpu()
        self._pipeline, self._stand_in = pipeline, stand_in
        self._frames: OrderedDict[tuple[int, Pictures, int], Array] = OrderedDict()
        """The results by stage index, pictures and phase. The most recently used is last."""

    def keep_only(self, pictures: Pictures) -> None:
        """Drop the cached results of all other pictures."""
        for key in [key for key in self._frames if key[1][0] not in pictures]:
            del self._frames[key]

    def whole_frame_index(self, stage_index: int) -> int:
        """Return the stage index after the last whole-frame stage up to here, or 0 if none."""
        stages = self._pipeline.stages[:stage_index]
        return max((place for place, stage in enumerate(stages, 1) if not stage.tile), default=0)

    def band(self, stage_index: int, pictures: Pictures, rows: slice) -> Codes:
        """Return these rows' codes in each frame, after `stage_index` stages."""
        pipeline, first = self._pipeline, self.whole_frame_index(stage_index)
        stages = pipeline.stages[first:stage_index]
        static = static_prefix(stages)
        ages = range(history_of(stages) + 1)

        @lru_cache(len(ages) + 1)
        def before_timed(seen: Pictures, phase: int) -> Array:
            if first:
                codes = self._whole_frame(first, seen, phase)[:, rows].astype(np.int64)
            else:
                codes = input_stage(seen[0].pixels[rows], seen[0].maximum, pipeline.input.bits)
            return run_stages(stages[:static], [codes], 0, rows.start)

        def codes_in(frame: int) -> Array:
            arriving = [
                before_timed(*pipeline.cache_key(first, pictures[a:], frame - a)) for a in ages
            ]
            return run_stages(stages[static:], arriving, frame, rows.start)

        return codes_in

    def _whole_frame(self, stage_index: int, pictures: Pictures, phase: int) -> Array:
        key = (stage_index, pictures, phase)
        if key not in self._frames:
            self._frames[key] = self._run_whole(stage_index, pictures, phase).astype(np.uint16)
        self._frames.move_to_end(key)
        room = max(3 * len(self._pipeline), _CACHE_BYTES // self._frames[key].nbytes)
        while len(self._frames) > min(room, 1 << 14):
            self._frames.popitem(last=False)
        return self._frames[key]

    def _run_whole(self, stage_index: int, pictures: Pictures, frame: int) -> Array:
        stage = self._pipeline.stages[stage_index - 1]
        if self._stand_in and stage.missing_twin():
            return planes(self._stand_in(stage_index, pictures, frame))
        arriving = [
            np.concatenate(
                [
                    self.band(stage_index - 1, pictures[age:], rows)(frame - age)
                    for rows in bands(pictures[0])
                ],
                axis=1,
            )
            for age in range(1 + stage.history)
        ]
        return run_stages([stage], arriving, frame)
