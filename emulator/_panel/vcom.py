"""An offset of the common electrode, which adds to one polarity and takes from the other."""

from dataclasses import dataclass
from typing import Annotated

from emulator._base.arrays import Array
from emulator._base.fields import Number, Section, number
from emulator._panel.effect import Effect, EffectContext, PanelShader


class VcomKeys(Section):
    vcom_offset: Annotated[Number, number(-1, 1, "of full drive")] = 0.0

    def vcom(self) -> "Vcom":
        """It is there even with no offset, so that a slider can raise that without compiling."""
        return Vcom(float(self.vcom_offset))


@dataclass(frozen=True)
class Vcom(Effect):
    CHANGES = "voltage"
    IS_EVEN = True

    offset: float

    @property
    def shows_polarity(self) -> bool:
        return self.offset != 0

    def apply(self, values: Array, context: EffectContext) -> Array:
        if not self.offset:
            return values
        return values + context.polarity() * self.offset

    def shader(self) -> PanelShader:
        return PanelShader("vcom.glsl", tunable={"VCOM_OFFSET": self.offset})
