"""The light that a code asks for, at some place in the pipeline and under a full backlight."""

from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import warn
from emulator._colour.curves import Curve, named_curve
from emulator._colour.pq import PqCurve
from emulator._stages.gamma import GammaSection, target_curve
from emulator._stages.lut import LutSection
from emulator._stages.lut3d import Lut3dSection
from emulator._stages.stage import StageContext


@dataclass(frozen=True, eq=False)
class CodeLight:
    curves: tuple[Curve, ...]
    """The curves of R, G, B and W, from a share of full scale to a share of full light."""
    full_scale: Array
    """The codes that ask for full light, as an array of four."""
    includes_leak: bool = False
    """Whether the light is all that the pixel gives. Otherwise the leak at black comes on top."""

    @classmethod
    def at(cls, place: StageContext, curve: float | str | None, asker: str) -> "CodeLight":
        """Work it out for the codes that leave the stage `place`, unless `curve` states it.

        It is the target of the next gamma stage, or the panel's own curve if none follows. A
        warning tells the user to give the stage `asker` a curve if another table comes first.
        """
        if curve == "pq":
            return cls._of_pq(place, None)
        if curve is not None:
            return cls((named_curve(curve),) * 4, place.full_scale)
        for later in place.following:
            section = later.section
            if isinstance(section, GammaSection) and section.is_pq:
                return cls._of_pq(place, section.source_nits)
            if isinstance(section, GammaSection) and section.kind == "target":
                target = target_curve(section, later)
                return cls((target,) * 4, np.full(4, place.output.maximum))
            if isinstance(section, GammaSection | LutSection | Lut3dSection):
                warn(
                    f"{asker} takes the codes to follow the panel's own curve, but {later.name} "
                    f"changes them later. Set {asker}.curve to the curve that they do follow."
                )
                break
        return cls(place.panel.curves, place.full_scale)

    @classmethod
    def _of_pq(cls, place: StageContext, source_nits: float | None) -> "CodeLight":
        """PQ is absolute, so a code may ask for less than black, which dimming can give."""
        curve = PqCurve(place.panel.white_nits, source_nits)
        return cls((curve,) * 4, np.full(4, place.output.maximum), includes_leak=True)

    def light(self, codes: Array, channel: int) -> Array:
        return self.curves[channel].eotf(np.minimum(codes / self.full_scale[channel], 1))

    def codes(self, light: Array, channel: int) -> Array:
        """Return the codes that ask for this light, without rounding them."""
        return self.full_scale[channel] * np.clip(self.curves[channel].inverse_eotf(light), 0, 1)
