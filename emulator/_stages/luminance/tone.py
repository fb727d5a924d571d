"""tone: a tone curve that keeps each pixel's colour, since it scales all its channels alike."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from emulator._base import limits
from emulator._base.arrays import Array, rounded, rounded_ratio
from emulator._base.fields import Number
from emulator._formats.displays.windows import read_tone_curve
from emulator._stages.codes import from_planes, planes
from emulator._stages.luminance.section import (
    GAIN_BITS,
    ScalingSection,
    warn_unless_linear,
    white_nits,
)
from emulator._stages.lut import input_fractions
from emulator._stages.shader import StageShader
from emulator._stages.stage import FrameContext, Rom, Stage, StageContext

_Point = tuple[Annotated[Number, Field(gt=0, le=1e6)], Annotated[Number, Field(ge=0, le=1e6)]]


class ToneSection(ScalingSection):
    TYPE = "tone"

    curve: Annotated[
        Annotated[tuple[_Point, ...], Field(max_length=limits.CURVE_POINTS)] | None,
        Field(
            description=f"a list of up to {limits.CURVE_POINTS} pairs [cd/m2 asked for, cd/m2 "
            "shown], of which the first is above 0"
        ),
    ] = None

    def build(self, context: StageContext) -> Stage:
        warn_unless_linear(context)
        input_bits = next(iter(context.others.values())).input.bits
        points, white = self.points(context, read_tone_curve, input_bits), white_nits(context)
        asked = input_fractions(context) * (self.nits or white)
        shown = np.interp(asked, *np.vstack([(0, 0), points]).T)
        results = rounded(context.output.maximum * np.minimum(shown / white, 1))
        gains = rounded_ratio(results << GAIN_BITS, np.arange(len(results)).clip(1))
        return Tone(context, gains, mixes_channels=True)


@dataclass(frozen=True, eq=False)
class Tone(Stage):
    NEEDS_GUARDS = False

    gains: Array
    """The gain for each code of a pixel's largest channel. It has up to 32 bits, unsigned."""

    def apply(self, codes: Array, context: FrameContext) -> Array:
        channels = planes(codes)
        gain = self.gains[channels.max(axis=0)]
        return from_planes((channels * gain + 2**GAIN_BITS // 2) >> GAIN_BITS)

    def shader(self) -> StageShader:
        return StageShader("tone.glsl", tables={"gains": self.gains[np.newaxis]})

    def tables(self) -> dict[str, Array]:
        return {"gains": self.gains}

    def roms(self) -> list[Rom]:
        meaning = "the gain in 65536ths, for each code of a pixel's largest channel"
        return [Rom("", self.gains[:, np.newaxis], 2 * GAIN_BITS, ("gain",), meaning)]
