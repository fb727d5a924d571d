"""The response: a crystal moves exponentially from its state towards its target.

Both are transmittances from 0 to 1. The state is where the crystal is when a frame begins.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from emulator._base.arrays import Array
from emulator._base.fields import Number, Section, number
from emulator._panel.effect import PanelShader
from emulator._panel.pulses import Pulses

_MAX_SETTLING_ROUNDS = 16


class ResponseKeys(Section):
    rise_ms: Annotated[Number, number(0, 1000, "ms")] = 0.0
    fall_ms: Annotated[Number, number(0, 1000, "ms")] = 0.0


@dataclass(frozen=True)
class StepResponse:
    """How the crystal follows a step in one direction, over one frame."""

    tau: float
    """The time constant in frames. It is 0 if the crystal follows at once."""
    progress: float
    """The share of the way that it has covered when the frame ends."""
    lag: float
    """The share of the way that is still ahead of it, averaged over the lit parts of the frame."""

    def ahead(self, frames: Array) -> Array:
        """The share of the way that is still ahead of it after so many frames.

        An instant crystal has arrived at time 0. So the new frame's backlight never shines
        through its old state.
        """
        return np.exp(-frames / self.tau) if self.tau else np.zeros(np.shape(frames))

    @classmethod
    def of(cls, ten_to_ninety_ms: float, refresh_hz: float, pulses: Pulses) -> "StepResponse":
        tau = ten_to_ninety_ms / math.log(9) * refresh_hz / 1000
        if tau < 1e-12:
            return cls(0.0, 1.0, 0.0)
        progress = -math.expm1(-1 / tau)
        return cls(tau, progress, tau * progress * pulses.share_of_decay(tau))


@dataclass(frozen=True)
class CrystalResponse:
    rise: StepResponse
    fall: StepResponse

    @classmethod
    def of(cls, keys: ResponseKeys, refresh_hz: float, pulses: Pulses) -> "CrystalResponse":
        rise = StepResponse.of(keys.rise_ms, refresh_hz, pulses)
        return cls(rise, StepResponse.of(keys.fall_ms, refresh_hz, pulses))

    @property
    def is_instant(self) -> bool:
        return self.rise.tau == self.fall.tau == 0

    @property
    def memory(self) -> float:
        """The largest share of a crystal's state that is left after one frame."""
        return 1 - min(self.rise.progress, self.fall.progress)

    def mean_transmittance(self, state: Array, target: Array) -> Array:
        """The transmittance averaged over the lit parts of a frame that begins at `state`."""
        return target + (state - target) * np.where(target > state, self.rise.lag, self.fall.lag)

    def next_state(self, state: Array, target: Array) -> Array:
        return state + (target - state) * self._progress(state, target)

    def steady_state(self, target_in: Callable[[int], Array], cycle: int) -> Array:
        """The state at frame 0 to which a still returns after every cycle.

        Once it is known in which frames a crystal rises, a cycle maps its state to
        `reached + (1 − weight) × state`, whose fixed point is `reached / weight`. Each round
        takes the directions from the last fixed point, until they no longer change.
        """
        start = target_in(cycle - 1)
        for _ in range(100):
            state, reached, weight = start, np.zeros_like(start), np.zeros_like(start)
            for target in map(target_in, range(cycle)):
                progress = self._progress(state, target)
                state = state + (target - state) * progress
                reached += (target - reached) * progress
                weight += (1 - weight) * progress
            previous, start = start, reached / weight
            if (np.abs(start - previous) * (1 - weight)).max() < 1e-12:
                break
        return start

    def settling_rounds(self, cycle: int) -> int:
        """How many rounds the shaders need to find the steady state within float precision."""
        memory = self.memory**cycle
        if self.rise == self.fall or memory < 1e-7:
            return 1
        return min(_MAX_SETTLING_ROUNDS, 1 + math.ceil(math.log(1e-7) / math.log(memory)))

    def shader(self) -> PanelShader:
        tunable = {
            "RISE_PROGRESS": self.rise.progress,
            "RISE_LAG": self.rise.lag,
            "FALL_PROGRESS": self.fall.progress,
            "FALL_LAG": self.fall.lag,
        }
        return PanelShader("response.glsl", {"INSTANT": self.is_instant}, tunable)

    def _progress(self, state: Array, target: Array) -> Array:
        return np.where(target > state, self.rise.progress, self.fall.progress)
