"""What `limiter` and `tone` share: a curve of points, and codes that must be linear in light."""

from collections.abc import Callable, Hashable
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from emulator._base.arrays import Array
from emulator._base.errors import warn
from emulator._base.fields import ConstraintError, FileName, Number, number
from emulator._stages.gamma import GammaSection, target_curve
from emulator._stages.lut import LutSection
from emulator._stages.lut3d import Lut3dSection
from emulator._stages.stage import StageContext, StageSection

GAIN_BITS = 16
"""A gain counts 65536ths."""

_LINEAR_WITHIN = 0.1


class ScalingSection(StageSection):
    FILE_KEYS = ("file",)
    RIVALS = ("curve", "file")
    SINCE_FORMAT = 3

    curve: tuple[tuple[float, float], ...] | None = None
    file: FileName = None
    nits: Annotated[Number | None, number(0.01, 100000, "cd/m2")] = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.curve is None) == (self.file is None):
            raise ConstraintError("curve", "or file is needed, and not both")
        if self.curve is not None and not self.curve:
            raise ConstraintError("curve", "has no points")
        if self.curve and (np.diff(np.array(self.curve)[:, 0]) <= 0).any():
            raise ConstraintError("curve", "must list its points by rising luminance")
        return self

    def points(self, context: StageContext, reader: Callable[..., Array], *more: Hashable) -> Array:
        """Return the curve as (points, 2). `reader` reads it, if it is in a file."""
        if self.file:
            return np.asarray(context.read("file", reader, self.file, *more))
        return np.array(self.curve)


def white_nits(context: StageContext) -> float:
    """Return the cd/m² that the panel gives for the top codes of R, G and B at this stage."""
    panel = context.panel
    has_white = context.input.channels == 4  # Then RGBW's gain is in the codes already.
    return float(panel.luminances[:3].sum()) if has_white else panel.white_nits


def warn_unless_linear(context: StageContext) -> None:
    light = _light_of_half(context)
    if light is not None and abs(2 * light - 1) > _LINEAR_WITHIN:
        warn(
            f"{context.name} needs codes that are linear in light, but half of its top code gives "
            f"{light:.0%} of white. Put it between a lut that decodes the codes and one that "
            "encodes them for the panel."
        )


def _light_of_half(context: StageContext) -> float | None:
    """Follow half of the top code to its light. Return None if a table's curve is not known."""
    value = np.array(0.5)
    for later in context.following:
        section = later.section
        if isinstance(section, GammaSection) and section.kind == "target":
            return float(target_curve(section, later).eotf(value))
        if isinstance(section, LutSection) and section.curve is not None:
            value = section.through_curve(value)
        elif isinstance(section, GammaSection | LutSection | Lut3dSection) or (
            section.TYPE == "custom" and not section.writes_buffer
        ):
            return None
    return float(context.panel.curves[1].eotf(value))
