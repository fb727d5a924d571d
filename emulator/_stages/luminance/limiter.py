"""limiter: dims the whole picture as its mean luminance rises, as an OLED does."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from emulator._base import limits
from emulator._base.arrays import Array, rounded
from emulator._base.fields import Number
from emulator._base.glsl_values import Constant
from emulator._base.picture import Size
from emulator._formats.displays.windows import read_gain_curve
from emulator._stages.codes import from_planes, planes
from emulator._stages.luminance.section import (
    GAIN_BITS,
    ScalingSection,
    warn_unless_linear,
    white_nits,
)
from emulator._stages.shader import ShaderStep, StageShader
from emulator._stages.stage import FrameContext, Rom, Stage, StageContext

_LEVEL_BITS = 16
"""The means, the weights and the frame's level all have this many bits."""
_TOP_LEVEL = 2**_LEVEL_BITS - 1
_PARTS = 4
"""This many fragments share each row's sum, to keep the renderer busy."""

_Point = tuple[Annotated[Number, Field(ge=0, le=1e6)], Annotated[Number, Field(ge=0, le=1)]]


class LimiterSection(ScalingSection):
    TYPE = "limiter"

    curve: Annotated[
        Annotated[tuple[_Point, ...], Field(max_length=limits.CURVE_POINTS)] | None,
        Field(
            description=f"a list of up to {limits.CURVE_POINTS} pairs [mean cd/m2, gain], each "
            "with a gain from 0 to 1"
        ),
    ] = None

    def build(self, context: StageContext) -> Stage:
        warn_unless_linear(context)
        luminances = context.panel.luminances * (np.arange(4) < context.input.channels)
        # Rounding the running sum makes the weights add up to exactly 1.
        bounds = rounded(np.cumsum(luminances) / luminances.sum() * 2**_LEVEL_BITS)
        weights = tuple(np.diff(bounds, prepend=0).tolist())
        full_nits = (self.nits or white_nits(context)) * luminances.sum() / luminances[:3].sum()
        top_level = context.input.maximum << _LEVEL_BITS - context.input.bits
        knots = _knots(self.points(context, read_gain_curve), top_level / full_nits)
        rows = StageShader("limiter_rows.glsl", {"PARTS": _PARTS})
        constants: dict[str, Constant] = {"PARTS": _PARTS, "WEIGHTS": weights, "KNOTS": len(knots)}
        table = {"knots": np.pad(knots, ((0, 0), (0, 2))).T}
        gain = StageShader("limiter_gain.glsl", constants, table, tunable=("WEIGHTS",))
        steps = ShaderStep(rows, _row_cells, reads_codes=True), ShaderStep(gain, _one_cell)
        return Limiter(context, weights, knots, steps=steps, tile=None, mixes_channels=True)


@dataclass(frozen=True, eq=False)
class Limiter(Stage):
    NEEDS_GUARDS = False

    weights: tuple[int, ...]
    """The shares of R, G, B and W in the luminance, in 65536ths."""
    knots: Array
    """The curve as (knots, 2): a level and its gain. The levels rise from 0 to 65535."""

    def apply(self, codes: Array, context: FrameContext) -> Array:
        return from_planes((planes(codes) * self.gain(codes) + 2**GAIN_BITS // 2) >> GAIN_BITS)

    def gain(self, codes: Array) -> int:
        """Return the gain in 65536ths, for a whole frame's (rows, columns, channels) codes."""
        sums = planes(codes).sum(axis=(1, 2), dtype=np.int64)
        means = (sums << _LEVEL_BITS - self.input.bits) // codes[..., 0].size
        level = int(means @ self.weights[: len(means)]) >> _LEVEL_BITS
        above = max(1, int(np.searchsorted(self.knots[:, 0], level)))
        (low, low_gain), (high, high_gain) = self.knots[above - 1 : above + 1].tolist()
        return int(low_gain * (high - level) + high_gain * (level - low)) // int(high - low)

    def shader(self) -> StageShader:
        return StageShader("limiter.glsl")

    def tables(self) -> dict[str, Array]:
        return {"knots": self.knots, "weights": np.array(self.weights)}

    def roms(self) -> list[Rom]:
        meaning = "a line for each knot: the frame's level, and its gain in 65536ths"
        return [Rom("", self.knots, GAIN_BITS + 1, ("level", "gain"), meaning)]

    def parameters(self) -> dict[str, int | float]:
        weights = zip("RGBW", self.weights, strict=True)
        return {"KNOTS": len(self.knots), **{f"WEIGHT_{name}": each for name, each in weights}}


def _knots(points: Array, levels_a_nit: float) -> Array:
    """Move (points, 2) of cd/m² and gain to whole levels, and add a knot at each end."""
    places = points[:, 0] * levels_a_nit
    levels = np.unique(rounded([0, *np.minimum(places, _TOP_LEVEL), _TOP_LEVEL]))
    gains = np.interp(levels, places, points[:, 1])
    return np.column_stack([levels, rounded(gains * 2**GAIN_BITS)])


def _row_cells(picture: Size) -> Size:
    return _PARTS, picture[1]


def _one_cell(_: Size) -> Size:
    return 1, 1
