"""Every type of stage. A new one needs its module, its shader and a line here."""

from typing import Any

from emulator._stages import expand, gamma, lut, lut3d, matrix, overdrive, rgbw, spr
from emulator._stages.backlight import compensate, dimming, estimate
from emulator._stages.custom import stage as custom
from emulator._stages.frc import stage as frc
from emulator._stages.luminance import limiter, tone
from emulator._stages.measuring import histogram, statistics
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
    spr.SprSection,
    statistics.StatisticsSection,
    histogram.HistogramSection,
    dimming.DimmingSection,
    estimate.EstimateSection,
    compensate.CompensateSection,
    tone.ToneSection,
    limiter.LimiterSection,
    custom.CustomSection,
)

TYPES = {section.TYPE: section for section in (*_CLASSIC, *_OTHERS)}
CLASSIC_ORDER = tuple(section.TYPE for section in _CLASSIC)
"""A profile without a `pipeline` key runs those of these sections that it has, in this order."""


def stated_type(keys: dict[str, Any]) -> str | None:
    """Return the type that a section's keys give or imply. If None, its name is its type."""
    if "type" in keys:
        return str(keys["type"]).strip().lower()
    return next((name for name, each in TYPES.items() if keys.keys() & each.IMPLIED_BY), None)
