"""Every type of stage. A new one needs its module, its shader and a line here."""

from typing import Any

from emulator._stages import expand, gamma, lut, lut3d, matrix, overdrive, rgbw
from emulator._stages.custom import stage as custom
from emulator._stages.frc import stage as frc
from emulator._stages.stage import StageSection

_CLASSIC: tuple[type[StageSection], ...] = (
    gamma.GammaSection,
    matrix.MatrixSection,
    rgbw.RgbwSection,
    expand.ExpandSection,
    frc.FrcSection,
)
_OTHERS: tuple[type[StageSection], ...] = (
    lut.LutSection,
    lut3d.Lut3dSection,
    overdrive.OverdriveSection,
    custom.CustomSection,
)

TYPES = {section.TYPE: section for section in (*_CLASSIC, *_OTHERS)}
CLASSIC_ORDER = tuple(section.TYPE for section in _CLASSIC)
"""The pipeline of a profile that lists none, as far as these sections are present."""


def stated_type(keys: dict[str, Any]) -> str | None:
    """The type that a section's keys give or imply. Without one, it is the section's name."""
    if "type" in keys:
        return str(keys["type"]).strip().lower()
    return next((name for name, each in TYPES.items() if keys.keys() & each.IMPLIED_BY), None)
