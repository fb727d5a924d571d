"""Row coupling: the DC that a row is left with over a cycle lowers the drive of that whole row."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from emulator._base.arrays import Array
from emulator._base.fields import Number, Section, number
from emulator._panel.effect import Effect, EffectContext, PanelShader


class RowCouplingKeys(Section):
    row_coupling: Annotated[Number, number(0, 100)] = 0.0

    def coupling(self) -> "RowCoupling | None":
        return RowCoupling(float(self.row_coupling)) if self.row_coupling else None


@dataclass(frozen=True)
class RowCoupling(Effect):
    CHANGES = "drive"
    READS = ("row_dc",)

    strength: float

    def apply(self, values: Array, context: EffectContext) -> Array:
        return values - self.strength * context.row_dc

    def shader(self) -> PanelShader:
        return PanelShader("row_coupling.glsl", tunable={"ROW_COUPLING": self.strength})


def row_dc(dc: Array, present: Array) -> Array:
    """The size of each channel's mean along the row, averaged over the channels: (1, rows, 1).

    `dc` may already be summed along the row. Only the subpixels that are `present` count.
    """
    stripes = present.sum(axis=2, keepdims=True)
    sizes = np.abs(dc.sum(axis=2, keepdims=True)) / np.maximum(stripes, 1)
    return np.asarray(sizes.sum(axis=0, keepdims=True) / (stripes > 0).sum(axis=0, keepdims=True))
