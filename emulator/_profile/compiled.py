"""The compiled profile: the pipeline and the panel model that both back ends run, built once."""

import math
import os
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.errors import InputError, quoted
from emulator._base.fields import ConstraintError
from emulator._formats.displays.curve import read_curve
from emulator._formats.images.apertures import read_apertures
from emulator._panel.apertures import aperture_mask
from emulator._panel.model import PanelModel, panel_model
from emulator._profile.format_1 import fits_format_1
from emulator._profile.load import AnyProfile, provenance, read_profile
from emulator._profile.schema import Profile, makes_white, stage_sections
from emulator._stages.pipeline import Pipeline
from emulator._stages.registry import CLASSIC_ORDER, TYPES
from emulator._stages.stage import CodeFormat, PanelFacts, Stage, StageContext, StageSection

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
    def fits_format_1(self) -> bool:
        return fits_format_1(self.profile)

    def stage_names(self) -> list[str]:
        """List the places in the pipeline that have codes of their own, as users name them.

        In format 1, the dither at the end is known only as `drive`.
        """
        stages = self.pipeline.stages
        if self.fits_format_1 or not stages:
            return ["input", *(s.name for s in stages if not s.section.DITHERS), "drive"]
        return ["input", *self.pipeline.names]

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

    def aperture_mask(self, zoom: int) -> Array:
        """The subpixels' shapes in a pixel that is magnified `zoom` times."""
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
        curve = _read(profile, "panel", "curve_file", read_curve, panel.curve_file)
    try:
        apertures = _aperture_picture(profile)
        pipeline = _pipeline(profile, _panel_facts(profile, curve), bypassed)
    except ConstraintError as error:
        origin = provenance(profile).origin(error.key)
        raise InputError(f"{origin}: {error.key} {error}.") from None
    light = panel_model(panel, curve, pipeline.format().channels)
    return CompiledProfile(profile, pipeline, light, curve, apertures)


def _panel_facts(profile: Profile, curve: Array | None) -> PanelFacts:
    light = panel_model(profile.panel, curve, 4)
    gain = math.prod(section.light_gain for section in stage_sections(profile).values())
    leaks = light.leak * light.primaries[:, 1]
    black = float(leaks[: 4 if makes_white(profile) else 3].sum())
    white = black + gain * float(light.white[1] - leaks[:3].sum())
    return PanelFacts(light.curves, profile.panel.w_gain, light.response, black, white)


def _aperture_picture(profile: Profile) -> Array | None:
    read = partial(_read, profile, "panel", "subpixels", read_apertures)
    with ConstraintError.within("panel"):
        return profile.panel.aperture_picture(makes_white(profile), read)


def _pipeline(profile: Profile, panel: PanelFacts, bypassed: Collection[str]) -> Pipeline:
    sections = stage_sections(profile)
    outputs = _sections_with_outputs(profile, sections)
    is_always_allowed = os.environ.get("PANELEMU_ALLOW_PYTHON") in ("1", "true", "yes")
    allows_python = provenance(profile).allows_python or is_always_allowed
    first = arriving = CodeFormat(profile.input.bits)
    stages: list[Stage] = []
    for index, (name, section) in enumerate(sections.items(), 1):
        with ConstraintError.within(name):
            output = _output_format(profile, name, arriving)
            read = partial(_read, profile, name)
            context = StageContext(
                name, section, arriving, output, outputs[index:], panel, read, allows_python
            )
            stage = section.build(context)
        stages.append(stage.neutral() if name in bypassed else stage)
        arriving = stages[-1].output
    pipeline = Pipeline(first, tuple(stages))
    if pipeline.period() > limits.CYCLE_FRAMES:
        periods = ", ".join(f"{each.name} {each.period}" for each in stages if each.period > 1)
        raise ConstraintError(
            "pipeline",
            f"repeats only after {pipeline.period():,} frames ({periods}), past the limit of "
            f"{limits.CYCLE_FRAMES}",
        )
    return pipeline


def _output_format(profile: Profile, name: str, arriving: CodeFormat) -> CodeFormat:
    """Return the format of a stage's result. Only a last dither can give unequal depths."""
    sections, panel = stage_sections(profile), profile.panel
    section, deepest = sections[name], max(panel.depths)
    output = section.output_format(arriving, deepest)
    if isinstance(panel.bits, int) or not section.DITHERS:
        return output
    is_last = name == list(sections)[-1]
    if is_last != (section.model_dump()["bits"] is None):
        wanted = "left out" if is_last else "given to any but the last stage"
        raise ConstraintError("bits", f"must be {wanted} where panel.bits differs by channel")
    return replace(output, depths=panel.bits) if is_last and output.bits == deepest else output


def _sections_with_outputs(
    profile: Profile, sections: dict[str, StageSection]
) -> tuple[tuple[StageSection, CodeFormat], ...]:
    """Pair each section with the format of its result, and check that the last suits the panel.

    This is done before any stage is built, because a stage may need to know what follows it.
    """
    panel, codes, outputs = profile.panel, CodeFormat(profile.input.bits), []
    for name, section in sections.items():
        with ConstraintError.within(name):
            codes = _output_format(profile, name, codes)
        outputs.append((section, codes))
    bits = max(panel.depths)
    given = panel.bits if isinstance(panel.bits, int) else list(panel.bits)
    if codes.bits < bits:
        raise ConstraintError(
            "panel.bits", f"is {given}, but must be at most the {codes.bits} that arrive"
        )
    if isinstance(given, list) and not codes.depths:
        raise ConstraintError("panel.bits", f"is {given}, so the last stage must be an frc")
    if codes.bits > bits:
        gap = f"{codes.bits} bits arrive at a {bits}-bit panel"
        if profile.pipeline is None and CLASSIC_ORDER[-1] not in sections:
            key = f"{CLASSIC_ORDER[-1]}.pattern"
            raise ConstraintError(key, f'is missing: {gap}. Add one, such as "truncate"')
        last = f"ends with {list(sections)[-1]}" if sections else "is empty"
        raise ConstraintError("pipeline", f"{last}, so {gap}. The last stage must give panel.bits")
    return tuple(outputs)


def _read(
    profile: Profile,
    section: str,
    key: str,
    reader: Callable[..., Any],
    path: Path,
    *more: Hashable,
) -> Any:
    """Read the file that `section.key` names, or take the array that a script gave in its place."""
    try:
        if (supplied := provenance(profile).supplied(path)) is not None:
            from emulator._profile.supplied_tables import SUPPLIED_READERS

            return SUPPLIED_READERS[reader](supplied, *more)
        return provenance(profile).content(reader, path, *more)
    except InputError as error:
        raise InputError(f"{provenance(profile).label}: {section}.{key}: {error}") from error
