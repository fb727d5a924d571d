"""spr: subpixel rendering, which shares out each code among the subpixels that a layout has."""

from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array, rounded_ratio
from emulator._base.coords import Coords, four_neighbours
from emulator._base.fields import ConstraintError
from emulator._base.names import CHANNELS
from emulator._panel.layout import Layout
from emulator._stages.codes import from_planes, planes
from emulator._stages.shader import StageShader
from emulator._stages.stage import FrameContext, Rom, Stage, StageContext, StageSection

_OWN_WEIGHT = 12
"""It can be shared evenly among one, two, three or four neighbours."""
_WEIGHT_BITS = 4


class SprSection(StageSection):
    TYPE = "spr"
    SINCE_FORMAT = 3

    def build(self, context: StageContext) -> Stage:
        if (layout := context.panel.layout) is None:
            raise ConstraintError("", "renders for panel.layout, which is missing")
        if context.input.channels != len(layout.present):
            raise ConstraintError("", "must come after the stage that makes W")
        return Spr(context, _weights(layout), radius=1, tile=None)


def _weights(layout: Layout) -> Array:
    present = layout.present
    takers = np.sum(four_neighbours(present, "wrap"), axis=0)
    if len(stranded := np.argwhere(~present & (takers == 0))):
        channel, y, x = stranded[0]
        raise ConstraintError(
            "",
            f"cannot render for panel.layout: the pixel at row {y}, column {x} lacks "
            f"{CHANNELS[channel]}, and so do its four neighbours",
        )
    given = np.where(present, 0, _OWN_WEIGHT // np.maximum(takers, 1))
    return (
        np.array([np.full(present.shape, _OWN_WEIGHT), *four_neighbours(given, "wrap")]) * present
    )


@dataclass(frozen=True, eq=False)
class Spr(Stage):
    NEEDS_GUARDS = False

    weights: Array
    """The weights of a subpixel's own code, and of those to its left, to its right, above it and
    below it, as (5, channels, rows, columns) of the tile. They are 0 for one that is missing."""

    def apply(self, codes: Array, context: FrameContext) -> Array:
        own, (*_, rows, columns) = planes(codes), self.weights.shape
        coords = Coords.of(own)
        place = coords.channel, coords.y % rows, coords.x % columns
        around = zip(self.weights, (own, *four_neighbours(own, "edge")), strict=True)
        total = sum(weights[place] * each for weights, each in around)
        return from_planes(rounded_ratio(total, self.weights.sum(axis=0).clip(1)[place]))

    def shader(self) -> StageShader:
        words = np.tensordot(1 << _WEIGHT_BITS * np.arange(5), self.weights, 1)
        return StageShader(
            "spr.glsl", self.parameters(), {"weights": words.reshape(len(words), -1)}
        )

    def tables(self) -> dict[str, Array]:
        return {"weights": self.weights}

    def roms(self) -> list[Rom]:
        values = self.weights.transpose(2, 3, 1, 0).reshape(-1, 5)
        meaning = "the weights of each subpixel of the tile, by row, then column, then channel"
        return [Rom("", values, _WEIGHT_BITS, ("own", "left", "right", "above", "below"), meaning)]

    def parameters(self) -> dict[str, int | float]:
        return {"TILE_COLUMNS": self.weights.shape[3], "TILE_ROWS": self.weights.shape[2]}
