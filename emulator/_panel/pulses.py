"""Pulsed light: a strobed backlight, or dimming by pulse-width modulation (PWM).

The light is on at the end of each period, when the crystals have come furthest. Times here are in
frames. The pulses need no shader of their own. They scale the primaries by the duty, and they
choose the times over which `response.py` and the pursuit view average a crystal's course.
"""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.fields import ConstraintError, Number, Section, number, since_format_3

_SAME_RATE = 2e-5
"""Rates that differ by this share are equal, so that 239.76 Hz is four times 60000/1001."""


@dataclass(frozen=True)
class Pulses:
    count: int = 1
    """The number of pulses in a frame."""
    duty: float = 1.0
    """The share of each period in which the panel is lit."""

    def lit_steps(self, steps_a_pulse: int) -> Array:
        """Cut each pulse into equal steps, and return their edges as (pulses, steps + 1)."""
        within = np.linspace(1 - self.duty, 1, steps_a_pulse + 1)
        return (np.arange(self.count)[:, np.newaxis] + within) / self.count

    def share_of_decay(self, tau: float) -> float:
        """Return the mean of exp(−t / tau) while the panel is lit, over its mean in the frame."""
        period = 1 / (self.count * tau)
        lit = math.exp(-(1 - self.duty) * period) * math.expm1(-self.duty * period)
        return lit / math.expm1(-period) / self.duty


class PulseKeys(Section):
    duty: Annotated[Number, number(0.0001, 1)] = since_format_3(1.0)
    pwm_hz: Annotated[
        Annotated[Number, Field(ge=1, le=1e6)] | None,
        Field(description="a whole multiple of panel.refresh_hz, in Hz"),
    ] = since_format_3(None)

    def pulses_at(self, refresh_hz: float) -> Pulses:
        ratio = (self.pwm_hz or refresh_hz) / refresh_hz
        if ratio > limits.PULSES_A_FRAME * (1 + _SAME_RATE):
            raise ConstraintError(
                "pwm_hz",
                f"is {self.pwm_hz:g}, past the limit of {limits.PULSES_A_FRAME:,} pulses a frame",
            )
        if abs(ratio - round(ratio)) > _SAME_RATE * ratio:
            nearest = (max(1, math.floor(ratio)) + np.arange(2)) * refresh_hz
            raise ConstraintError(
                "pwm_hz",
                f"is {self.pwm_hz:g}, but must be a whole multiple of panel.refresh_hz, which is "
                "{:g}. The nearest are {:g} and {:g}".format(refresh_hz, *nearest),
            )
        return Pulses(round(ratio), self.duty) if self.duty < 1 else Pulses()
