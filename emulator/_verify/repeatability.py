"""Finds a user's Python stage whose result depends on its earlier calls.

Both back ends ask for frames twice and out of order, and keep results. With such a stage they may
agree by accident, or differ for a reason that has nothing to do with the shader.
"""

import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import EmulatorWarning
from emulator._base.names import CHANNELS
from emulator._base.picture import Size
from emulator._stages.stage import Stage
from emulator._verify import stimulus

_SIZE: Size = (32, 32)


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
            f"{self.frame} twice, its Python gave {self.first} and then {self.later} at row "
            f"{self.row}, column {self.column}, channel {self.channel}. A result may depend only "
            "on `codes` and `context`: use context.frame in place of a counter or a random seed, "
            "and history = true for the frame before."
        )


class _Call(NamedTuple):
    """The arguments of `Stage.run`."""

    codes: Array
    frame: int
    previous: Array | None


class RepeatedCalls:
    """A few calls of one stage, with the results that a newly imported copy of it gave."""

    def __init__(self, stage: Stage) -> None:
        self._stage, copy = stage, _imported_anew(stage)
        self._calls = [(each, copy.run(*each)) for each in _arguments(stage)]

    def on_a_new_copy(self) -> KeptState | None:
        """Repeat the calls on another new copy. This finds state that only the first call sets."""
        return self._first_change(_imported_anew(self._stage))

    def on_the_stage_itself(self) -> KeptState | None:
        """Repeat the calls on the used stage. This finds state that takes many calls to matter."""
        return self._first_change(self._stage)

    def _first_change(self, stage: Stage) -> KeptState | None:
        for call, first in self._calls[::-1] + self._calls:
            later = stage.run(*call)
            if (changed := first != later).any():
                row, column, channel = map(int, np.argwhere(changed)[0])
                values = (int(each[row, column, channel]) for each in (first, later))
                return KeptState(stage.name, call.frame, row, column, CHANNELS[channel], *values)
        return None


def _imported_anew(stage: Stage) -> Stage:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", EmulatorWarning)  # The first build has shown them.
        return stage.section.build(stage.context)


def _arguments(stage: Stage) -> list[_Call]:
    """Return calls on a dark scene, two scenes in motion and white, to vary level and change."""
    scenes = [stimulus.scene(_SIZE, stage.input.bits, seed).pixels for seed in range(3)]
    pictures = [scenes[0] // 4, scenes[1], scenes[2], np.full_like(scenes[0], stage.input.maximum)]
    channels = [0, 1, 2, 1][: stage.input.channels]
    codes = [each[..., channels].astype(np.int64) for each in pictures]
    return [
        _Call(each, n % stage.period, codes[n - 1] if stage.history else None)
        for n, each in enumerate(codes)
    ]
