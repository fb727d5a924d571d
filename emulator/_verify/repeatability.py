"""Finds a user's Python stage whose result depends on its earlier calls.

Both back ends ask for frames twice and out of order, and keep results. With such a stage they may
agree by accident, or differ for a reason that has nothing to do with the shader.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import EmulatorWarning
from emulator._base.names import CHANNELS
from emulator._base.picture import Picture, Size
from emulator._profile.compiled import CompiledProfile, compile_profile
from emulator._render.gpu.backend import GpuBackend
from emulator._render.gpu.context import Gpu
from emulator._render.panels import new_panel
from emulator._render.request import Output
from emulator._stages.buffers import CELL_VALUES
from emulator._stages.custom.stage import Custom
from emulator._stages.stage import Stage
from emulator._verify import stimulus
from emulator._verify.difference import place_text

_SIZE: Size = (16, 12)
"""This is small, because a slow twin gets 28 calls however small the user's source is."""


@dataclass(frozen=True)
class KeptState:
    """A value that a stage gave differently when it was called again with the same arguments."""

    stage: str
    frame: int
    row: int
    column: int
    channel: str
    first: int
    later: int

    def __str__(self) -> str:
        return (
            f"stage {self.stage} keeps state between calls. Given the same codes and frame "
            f"{self.frame} twice, its Python gave {self.first} and then {self.later} "
            f"{place_text(self.row, self.column, self.channel)}. A result may depend only on "
            "`codes` and `context`: use context.frame in place of a counter or a random seed, "
            "history = true for the frame before, and a buffer for all else that it remembers."
        )


class _Call(NamedTuple):
    """The arguments of `Stage.run`."""

    codes: Array
    frame: int
    previous: Array | None
    buffers: dict[str, Array] | None = None
    first_frame: bool = False

    def on(self, stage: Stage) -> Array:
        return stage.run(*self[:3], buffers=self.buffers, first_frame=self.first_frame)


class RepeatedCalls:
    """A few calls of one stage, with the results that a newly imported copy of it gave."""

    def __init__(self, stage: Stage, calls: list[_Call]) -> None:
        self._stage, copy = stage, _imported_anew(stage)
        self._calls = [(each, each.on(copy)) for each in calls]

    def on_a_new_copy(self) -> KeptState | None:
        """Repeat the calls on another new copy. This finds state that only the first call sets."""
        return self._first_change(_imported_anew(self._stage), rounds=1)

    def on_the_stage_itself(self) -> KeptState | None:
        """Repeat the calls on the used stage. This finds state that takes many calls to matter."""
        return self._first_change(self._stage, rounds=2)

    def _first_change(self, stage: Stage, rounds: int) -> KeptState | None:
        for call, first in (self._calls[::-1] + self._calls) * rounds:
            later = call.on(stage)
            if (changed := first != later).any():
                row, column, index = map(int, np.argwhere(changed)[0])
                values = (int(each[row, column, index]) for each in (first, later))
                channel = (CELL_VALUES if stage.buffer else CHANNELS)[index]
                return KeptState(stage.name, call.frame, row, column, channel, *values)
        return None


def repeated_calls(compiled: CompiledProfile, gpu: Gpu) -> list[RepeatedCalls]:
    """Make the first calls of each user's stage that has Python."""
    stages = [each for each in compiled.pipeline.stages_of(Custom) if not each.missing_twin()]
    real = _real_calls(compiled, gpu, [stage for stage in stages if stage.reads])
    return [RepeatedCalls(stage, real.get(stage.name) or _made_up_calls(stage)) for stage in stages]


@contextmanager
def _building_again() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", EmulatorWarning)  # The first build has shown them.
        yield


def _imported_anew(stage: Stage) -> Stage:
    with _building_again():
        return stage.section.build(stage.context)


def _pictures(bits: int) -> list[Picture]:
    """Return a dark scene, two scenes in motion and white, to vary level and change."""
    first, *others = (stimulus.scene(_SIZE, bits, seed) for seed in range(3))
    dark, white = first.pixels // 4, np.full_like(first.pixels, first.maximum)
    return [Picture(dark, first.maximum), *others, Picture(white, first.maximum)]


def _made_up_calls(stage: Stage) -> list[_Call]:
    channels = [0, 1, 2, 1][: stage.input.channels]
    codes = [each.pixels[..., channels].astype(np.int64) for each in _pictures(stage.input.bits)]
    return [
        _Call(each, n % stage.period, codes[n - 1] if stage.history else None)
        for n, each in enumerate(codes)
    ]


def _real_calls(
    compiled: CompiledProfile, gpu: Gpu, stages: list[Custom]
) -> dict[str, list[_Call]]:
    """Play the pictures, and return the calls that these stages get, by the stage's name.

    Made-up buffers would not do, since a stage may rely on what its buffers can hold. A copy of
    the profile plays them, so that the stages under test have not been called yet.
    """
    calls: dict[str, list[_Call]] = {stage.name: [] for stage in stages}
    if not stages:
        return calls
    with _building_again():
        copy = compile_profile(compiled.profile)
    pipeline, names = copy.pipeline, {name for stage in stages for name in stage.reads}
    cells = {
        name: stage.buffer.initial_cells(stage.input.size(_SIZE))
        for name, stage in pipeline.writers.items()
        if stage.buffer
    }
    with new_panel(copy, GpuBackend(gpu, copy)) as panel:
        for frame, picture in enumerate(_pictures(copy.input_bits)):
            panel.show_from(picture, frame)
            earlier, cells = (
                cells,
                {name: panel.read(Output(name), frame) for name in sorted(names)},
            )
            for stage in stages:
                arriving = pipeline.codes_name(pipeline.index_after(stage.name) - 1)
                codes = panel.read(Output(arriving), frame)
                previous = calls[stage.name][-1].codes if frame else codes
                buffers = {
                    name: (earlier if stage.context.reads_late(name) else cells)[name]
                    for name in stage.reads
                }
                is_first = pipeline.has_feedback and frame == 0
                calls[stage.name].append(
                    _Call(
                        codes,
                        frame % stage.period,
                        previous if stage.history else None,
                        buffers,
                        is_first,
                    )
                )
    return calls
