"""The leak at black: a closed crystal still passes 1 / contrast of the light."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from emulator._base.arrays import Array, with_channels
from emulator._base.coords import per_channel
from emulator._base.fields import Number, Section
from emulator._base.glsl_values import float_vector
from emulator._panel.effect import Effect, EffectContext, PanelShader

_Contrast = Annotated[Number, Field(gt=1, le=1e12)]


class LeakKeys(Section):
    contrast: Annotated[
        _Contrast | Annotated[tuple[_Contrast, ...], Field(min_length=3, max_length=4)],
        Field(description="a ratio above 1 and up to 1e12, or a list of three or four"),
    ] = 1000.0

    def leak(self, channels: int) -> "Leak":
        return Leak(1 / with_channels(np.atleast_1d(self.contrast), channels))


@dataclass(frozen=True, eq=False)
class Leak(Effect):
    CHANGES = "luminance"
    IS_EVEN = True

    shares: Array
    """The share of each channel's full light that passes at black."""

    def apply(self, values: Array, context: EffectContext) -> Array:
        return with_leak(values, per_channel(self.shares))

    def shader(self) -> PanelShader:
        return PanelShader("leak.glsl", tunable={"LEAK": float_vector(self.shares)})


def with_leak(transmittance: Array, leak: Array) -> Array:
    """A subpixel's share of its full light, from its crystal's transmittance."""
    return leak + (1 - leak) * transmittance
