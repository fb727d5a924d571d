"""The `record` command: record any stage or view of a panel, without a window."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import chain
from typing import Annotated

from pydantic import AfterValidator, Field

from emulator._base.arrays import Array
from emulator._base.errors import InputError, inform, warn
from emulator._base.fields import Whole, Word, at_least, whole
from emulator._base.limits import check_picture_size
from emulator._base.names import DEFAULT_PROFILE, LARGEST_ZOOM, BackendName
from emulator._base.option_values import check_inside, stage_from
from emulator._base.options import AsGiven, OptionalPathField, RegionField
from emulator._base.progress import Progress, silent, watched
from emulator._base.wording import option
from emulator._captures.capture import CaptureSpec
from emulator._captures.manifest import Manifest
from emulator._captures.naming import CaptureName
from emulator._captures.record import planned_frames, recorded_frames, settling_frames
from emulator._captures.storing import keeping_capture, writing_capture
from emulator._commands.profiles import ProfileField, compiled_of
from emulator._commands.showing import AnySource, ShowOptions, source_name
from emulator._profile.compiled import CompiledProfile
from emulator._render.cautions import clipping_of_sides, versus_cautions
from emulator._render.feedback import MOVING_MEAN_FRAMES
from emulator._render.panels import open_panel
from emulator._render.request import Output, Speed, Viewport
from emulator._render.scale import scaled_outputs
from emulator._sources.open import open_source
from emulator._sources.source import Source

_Stage = Annotated[str, AfterValidator(stage_from), Field(description="a stage's name")]


class RecordOptions(ShowOptions):
    source: Annotated[AnySource, AsGiven]
    profile: ProfileField = DEFAULT_PROFILE
    output: OptionalPathField = None
    """The capture's file. With None, the frames are kept in memory."""
    frames: Annotated[Whole | None, at_least(1)] = None
    start_frame: Annotated[Whole, at_least(0)] = 0
    stage: _Stage = "screen"
    zoom: Annotated[Whole, whole(1, LARGEST_ZOOM)] = 1
    region: RegionField = None
    backend: Annotated[BackendName, Word] = "gpu"

    def load_sides(self) -> list[CompiledProfile]:
        """Load the profile, followed by the versus profile if there is one."""
        sides = [self.load(self.profile)]
        if self.versus is not None:
            set_by = option("versus_overrides")
            sides.append(compiled_of(self.versus, self.versus_overrides, self.allow_python, set_by))
        return sides

    def open_source(self, sides: list[CompiledProfile]) -> Source:
        takes_pq = tuple(each.takes_pq for each in sides)
        reading = replace(self.reading(self.source, sides[0]), takes_pq=takes_pq)
        return open_source(source_name(self.source), sides[0].input_bits, reading)


def record(
    options: RecordOptions, progress: Progress = silent, sides: list[CompiledProfile] | None = None
) -> tuple[Manifest, list[Array]]:
    """Return the capture's manifest, and its frames if they were not written to a file.

    A caller that has already called `options.load_sides()` passes the result as `sides`.
    """
    sides = sides or options.load_sides()
    compiled, versus, start = sides[0], sides[1] if sides[1:] else None, options.start_frame
    if options.output:
        CaptureName.of(options.output)  # This refuses an unknown format before any work is done.
    _check(options, compiled)
    source = options.open_source(sides)
    outputs = scaled_outputs(_output(options, sides, source), sides)
    output = outputs[0]
    total = planned_frames(source, sides, output, start, options.frames)
    if output.view == "pursuit" and (start, total) == (0, 1) and not compiled.light.instant:
        later = option("start_frame")
        warn(f"In frame 0 the crystals are at rest and leave no trail. Try a {later} of 10.")

    kept: list[Array] = []
    with ExitStack() as stack:
        panels = [stack.enter_context(open_panel(each, options.backend)) for each in sides]
        if output.shows_light:
            screens = [p.backend.screen_tables(o) for p, o in zip(panels, outputs, strict=True)]
            for sentence in clipping_of_sides(screens, output.exposure):
                warn(sentence)
            if options.host.nits == "auto":
                inform(f"the monitor's white stands for {output.host.nits:g} cd/m2.")
        for sentence in versus_cautions(compiled, versus) if versus else ():
            warn(sentence)
        spec = CaptureSpec(
            compiled,
            output,
            source,
            panels[0].backend.renderer,
            start,
            options.slow,
            fit=options.reading(options.source, compiled).fits,
            versus=versus,
            versus_mode=options.versus_mode,
            versus_nits=None if outputs[-1] == output else outputs[-1].host.nits,
        )
        capture = stack.enter_context(
            writing_capture(options.output, spec, total)
            if options.output
            else keeping_capture(spec, kept)
        )
        for note in _notes(spec, options.frames):
            inform(note)
        with progress(f"Seeking to frame {start}", start) as passed:
            made = recorded_frames(panels, source, outputs, start, options.frames, passed)
            made = chain(iter([next(made)]), made)  # Making the first frame does the seeking.
        for shown, picture in watched(made, progress, "Recording", total):
            capture.add(spec.frame_of(shown), picture)
    assert capture.manifest is not None
    return capture.manifest, kept


def _check(options: RecordOptions, compiled: CompiledProfile) -> None:
    """Refuse an unknown stage, and any option that would have no effect."""
    stage = options.stage
    options.check_versus()
    compiled.stage_index(stage)
    on_screen = {
        "view": options.view != "light",
        "zoom": options.zoom > 1,
        "region": options.region,
        "subpixels": options.subpixels != "auto",
        "exposure": options.exposure != 1,
        "versus": options.versus is not None,
    }
    if stage != "screen" and (given := [name for name, value in on_screen.items() if value]):
        raise InputError(
            f"{option(given[0])} applies to {option('stage', 'screen')}, not to {stage}."
        )
    if options.speed and options.view != "pursuit":
        raise InputError(f"{option('speed')} applies to {option('view', 'pursuit')}.")


def _notes(spec: CaptureSpec, frames: int | None) -> Iterator[str]:
    """Say which frames stand for a cycle with feedback, and if there is no backlight to see."""
    output, is_still = spec.output, spec.source.is_still
    if (settling := settling_frames(spec.sides)) and is_still and frames is None:
        yield (
            f"with feedback a still may never repeat, so {settling:,} frames are recorded, which "
            f"is as many as it needs to settle. Give {option('frames')} for another length."
        )
    for letter, side in zip("AB", spec.sides, strict=False):
        view = f"the {output.view} view" + (f" of side {letter}" if spec.versus else "")
        steady = side.steady_frames
        if output.shows_backlight and side.light.backlight is None:
            yield f"{view} is even, because the panel has no panel.backlight."
        elif output.needs_mean and side.pipeline.has_feedback and is_still:
            yield f"with feedback, {view} uses the mean of frames {steady[0]} to {steady[-1]}."
        elif output.needs_mean and side.pipeline.has_feedback:
            yield (
                f"with feedback and a moving source, {view} uses a running mean of about the last "
                f"{MOVING_MEAN_FRAMES} frames."
            )


def _output(options: RecordOptions, sides: list[CompiledProfile], source: Source) -> Output:
    view = options.view
    speed = options.speed or _measured_speed(source, sides[0]) if view == "pursuit" else None
    output = options.requested_output(options.stage, view, speed)
    if options.exposure != 1 and not output.has_exposure:
        raise InputError(f"{option('exposure')} applies to views of light, not to the {view} view.")
    if options.zoom == 1 and not options.region:
        return output
    size = min(output.screen_size(each, source.size) for each in sides)
    check_inside(box := options.region or (0, 0, *size), size)
    left, top, width, height = (options.zoom * value for value in box)
    check_picture_size(width, height, f"the zoomed {option('region')}")
    return replace(output, viewport=Viewport(options.zoom, left, top, width, height))


def _measured_speed(source: Source, compiled: CompiledProfile) -> Speed:
    from emulator._sources.motion import measured_speed

    speed = measured_speed(source, compiled.refresh)
    inform("the eye follows {} at {} {:.4g},{:.4g}.".format(source.name, option("speed"), *speed))
    return speed
