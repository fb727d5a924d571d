"""Which profiles can still be written in format 1, the first format of profiles and manifests.

Format 1 knows only the five classic stages, and only some of their keys. A profile that needs no
more is still recorded in that format, so that the programs which read it keep working.
"""

from emulator._base.names import INVERSIONS
from emulator._panel.section import PanelSection
from emulator._profile.schema import Profile, stage_sections
from emulator._stages.frc.stage import FrcSection
from emulator._stages.gamma import GammaSection
from emulator._stages.registry import CLASSIC_ORDER
from emulator._stages.rgbw import RgbwSection
from emulator._stages.stage import StageSection


def fits_format_1(profile: Profile) -> bool:
    return (
        profile.pipeline is None
        and has_classic_stages(profile)
        and _panel_fits(profile.panel)
        and all(map(_classic_stage_fits, stage_sections(profile).values()))
    )


def has_classic_stages(profile: Profile) -> bool:
    """Whether every stage is one of the classic five, named after its type and in its place."""
    sections = stage_sections(profile)
    in_order = list(sections) == [name for name in CLASSIC_ORDER if name in sections]
    return in_order and all(name == section.TYPE for name, section in sections.items())


def _panel_fits(panel: PanelSection) -> bool:
    return (
        isinstance(panel.bits, int)
        and not panel.needs_format_3
        and panel.size is None
        and panel.inversion in INVERSIONS
        and panel.subpixels in ("rgb", "bgr", "rgbw")
    )


def _classic_stage_fits(section: StageSection) -> bool:
    if isinstance(section, GammaSection):
        return section.kind != "target" or section.target not in ("bt1886", "dicom", "pq")
    if isinstance(section, RgbwSection):
        return section.is_as_published
    if isinstance(section, FrcSection):
        return section.thresholds is None and section.bits is None
    return True
