"""The colour and brightness of each subpixel at full light."""

from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from emulator._base.arrays import Array
from emulator._base.fields import (
    D65,
    SRGB_PRIMARIES,
    Number,
    PrimariesField,
    Section,
    WhiteField,
    check_gamut,
    number,
)
from emulator._base.glsl_values import float_vector
from emulator._colour.primaries import primary_xyz
from emulator._panel.effect import PanelShader


class BrightnessKeys(Section):
    white_nits: Annotated[Number, number(0.01, 100000, "cd/m2")] = 250.0


class WhiteSubpixelKeys(Section):
    w_gain: Annotated[Number, number(0.1, 10, "times white")] = 1.0


class ColourKeys(Section):
    primaries: PrimariesField = SRGB_PRIMARIES
    white: WhiteField = D65

    @model_validator(mode="after")
    def _check_gamut(self) -> Self:
        check_gamut(self.primaries, self.white)
        return self


def subpixel_xyz(keys: ColourKeys, white_nits: float, w_gain: float) -> Array:
    """The XYZ of R, G, B and W at full light, in cd/m², as (4, 3)."""
    triad = primary_xyz(keys.primaries, keys.white) * white_nits
    return np.vstack([triad, w_gain * triad.sum(axis=0)])


def colour_shader(primaries: Array) -> PanelShader:
    return PanelShader("colour.glsl", tunable={"PRIMARIES": float_vector(primaries)})
