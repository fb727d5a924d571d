"""The compiled profile: the pipeline and the panel model that both back ends run, built once."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from emulator._base.arrays import Array
from emulator._base.errors import InputError, quoted
from emulator._base.fields import ConstraintError
from emulator._formats.displays.curve import read_curve
from emulator._formats.images.apertures import read_apertures
from emulator._formats.tables.panel_map import read_map
from emulator._panel.apertures import aperture_mask, check_tile_picture, tile_mask
from emulator._panel.layout import Layout
from emulator._panel.maps import GainMap, OffsetMap, PanelMap
from emulator._panel.model import PanelModel, panel_model
from emulator._profile.format_1 import fits_format_1
from emulator._profile.load import AnyProfile, provenance, read_file, read_profile
from emulator._profile.pipeline import build_pipeline
from emulator._profile.schema import Profile, makes_white, stage_sections
from emulator._stages.codes import CodeFormat
from emulator._stages.gamma import GammaSection
from emulator._stages.lut import LutSection
from emulator._stages.pipeline import Pipeline
from emulator._stages.registry import CLASSIC_ORDER, TYPES
from emulator._stages.rgbw import RgbwSection
from emulator._stages.stage import PanelFacts, Stage

_AFTER_STAGES = ("drive", "light", "screen")


@dataclass(frozen=True, eq=False)
class CompiledProfile:
    profile: Profile
    pipeline: Pipeline
    light: PanelModel
    curve: Array | None
    """The panel's measured curve, if it has one."""
    apertures: Array | None
    """The PNG that panel.subpixels names, as (rows, columns, channels)."""

    @property
    def input_bits(self) -> int:
        return self.profile.input.bits

    @property
    def refresh(self) -> Fraction:
        """The refresh rate in Hz, as an exact fraction."""
        return Fraction(self.profile.panel.refresh_hz).limit_denominator(1001)

    @property
    def cycle(self) -> int:
        """The number of frames after which a still's light repeats. It covers both polarities."""
        return math.lcm(self.pipeline.period(), 2)

    @property
    def settling_frames(self) -> int:
        """S, the largest `settle` rounded up to whole cycles. It is 0 without feedback."""
        return -(-self.pipeline.settle // self.cycle) * self.cycle

    @property
    def steady_frames(self) -> range:
        """The frames that stand for a still: its cycle, or with feedback S to 2S − 1."""
        first = self.settling_frames
        return range(first, first + (first or self.cycle))

    @property
    def pq_decoder(self) -> Stage | None:
        """The stage that takes the input as PQ. It must be the first that names a curve."""
        for stage in self.pipeline.stages:
            section = stage.section
            if isinstance(section, GammaSection) and section.kind == "target":
                return stage if section.is_pq else None
            if isinstance(section, LutSection) and section.curve is not None:
                return stage if section.curve == "pq" and not section.inverse else None
        return None

    @property
    def takes_pq(self) -> bool:
        return self.pq_decoder is not None

    @property
    def fits_format_1(self) -> bool:
        return fits_format_1(self.profile)

    def stage_names(self) -> list[str]:
        """List the places in the pipeline that have a result of their own, as users name them.

        In format 1, the dither at the end is known only as `drive`.
        """
        stages = self.pipeline.stages
        if self.fits_format_1 or not stages:
            return ["input", *(s.name for s in stages if not s.section.DITHERS), "drive"]
        return ["input", *self.pipeline.names, *(["drive"] if stages[-1].buffer else [])]

    def stage_index(self, stage: str) -> int:
        """Return how many stages have run at the place that a user calls `stage`.

        A profile without a `pipeline` key also accepts a classic stage that it lacks, other than
        frc. That name means the codes at the place where the stage would stand.
        """
        names = self.pipeline.names
        if stage in ("input", *names):
            return ("input", *names).index(stage)
        if stage in _AFTER_STAGES:
            return len(names)
        if self.profile.pipeline is None and stage in CLASSIC_ORDER and not TYPES[stage].DITHERS:
            return sum(name in names for name in CLASSIC_ORDER[: CLASSIC_ORDER.index(stage)])
        known = ", ".join(["input", *names, *_AFTER_STAGES])
        raise InputError(f"stage is {quoted(stage)}, but must be one of {known}.")

    def without(self, stages: Collection[Stage]) -> "CompiledProfile":
        """Bypass stages that leave the format of the codes alone. Nothing is built again."""
        kept = (each.neutral() if each in stages else each for each in self.pipeline.stages)
        return replace(self, pipeline=replace(self.pipeline, stages=tuple(kept)))

    def aperture_mask(self, zoom: int) -> Array:
        """The subpixels' shapes in a tile of pixels that are magnified `zoom` times."""
        if self.profile.panel.layout:
            return tile_mask(self.light.layout, self.apertures, zoom)
        drive = self.format()
        layout = str(self.profile.panel.subpixels) if self.apertures is None else self.apertures
        return aperture_mask(layout, drive.channels, (zoom * drive.span, zoom), drive.staggered)

    def format(self, stage: str = "drive") -> CodeFormat:
        return self.pipeline.format(self.stage_index(stage))


def load_compiled(
    name: AnyProfile, overrides: Mapping[str, Any] | None = None, allow_python: bool = False
) -> CompiledProfile:
    return compile_profile(read_profile(name, overrides, allow_python))


def compile_profile(profile: Profile, bypassed: Collection[str] = ()) -> CompiledProfile:
    """Read the profile's files and build its stages. Those in `bypassed` become neutral."""
    panel, curve = profile.panel, None
    if panel.curve_file:
        curve = read_file(profile, "panel", "curve_file", read_curve, panel.curve_file)
    try:
        _check_layout(profile)
        apertures = _aperture_picture(profile)
        pipeline = build_pipeline(profile, _panel_facts(profile, curve, bypassed), bypassed)
    except ConstraintError as error:
        origin = provenance(profile).origin(error.key)
        raise InputError(f"{origin}: {error.key} {error}.") from None
    if panel.backlight in bypassed:  # A bypassed backlight is fully on.
        panel = panel.model_copy(update={"backlight": None})
    channels = pipeline.format().channels
    light = panel_model(panel, curve, channels, _maps(profile, channels))
    return CompiledProfile(profile, pipeline, light, curve, apertures)


def _panel_facts(profile: Profile, curve: Array | None, bypassed: Collection[str]) -> PanelFacts:
    panel = profile.panel
    light = panel_model(panel, curve, 4)
    gain = math.prod(section.light_gain for section in stage_sections(profile).values())
    leaks = light.leak * light.primaries[:, 1]
    black = float(leaks[: 4 if makes_white(profile) else 3].sum())
    white = black + gain * float(light.white[1] - leaks[:3].sum())
    return PanelFacts(
        light.curves,
        panel.w_gain,
        light.response,
        black,
        white,
        light.primaries[:, 1],
        light.leak,
        light.backlight,
        panel.backlight_bits,
        panel.backlight in bypassed,
        light.layout if panel.layout else None,
    )


def _maps(profile: Profile, channels: int) -> Iterator[PanelMap]:
    for kind, effect in (("offset", OffsetMap), ("gain", GainMap)):
        if path := getattr(profile.panel, effect.KEY):
            yield effect(read_file(profile, "panel", effect.KEY, read_map, path, kind, channels))


def _aperture_picture(profile: Profile) -> Array | None:
    read = partial(read_file, profile, "panel", "subpixels", read_apertures)
    with ConstraintError.within("panel"):
        picture = profile.panel.aperture_picture(makes_white(profile), read)
        if picture is not None and profile.panel.layout:
            name = Path(profile.panel.subpixels).name
            check_tile_picture(Layout(profile.panel.layout), picture, name)
        return picture


def _check_layout(profile: Profile) -> None:
    if (tile := profile.panel.layout) is None:
        return
    has_white = len(Layout(tile).present) == 4
    if has_white != makes_white(profile):
        problem = "has W, but no stage makes W" if has_white else "has no W, but a stage makes W"
        raise ConstraintError("panel.layout", problem)
    for name, section in stage_sections(profile).items():
        if isinstance(section, RgbwSection) and section.pixels == 2:
            raise ConstraintError(
                "panel.layout", f"cannot follow a stage that pairs pixels. Set {name}.pixels to 1"
            )
