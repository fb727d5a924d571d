"""One recording, from its options to a capture."""

from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Annotated

from pydantic import Field

from emulator._base.arrays import Array
from emulator._base.errors import InputError, inform, warn
from emulator._base.fields import Whole, Word, at_least, whole
from emulator._base.limits import check_picture_size
from emulator._base.names import LARGEST_ZOOM, BackendName
from emulator._base.option_values import check_inside
from emulator._base.options import RegionField
from emulator._base.progress import Progress, silent, watched
from emulator._base.wording import option
from emulator._captures.capture import CaptureSpec
from emulator._captures.manifest import Manifest
from emulator._captures.naming import CaptureName
from emulator._captures.record import planned_frames, recorded_frames
from emulator._captures.storing import keeping_capture, writing_capture
from emulator._profile.compiled import CompiledProfile
from emulator._render.cautions import clipping, versus_cautions
from emulator._render.options import ShowOptions
from emulator._render.request import Output, Speed, Viewport
from emulator._render.timeline import open_panel
from emulator._sources.open import SourceOptions, Supplied, open_source
from emulator._sources.source import Source


class RecordOptions(ShowOptions):
    frames: Annotated[Whole | None, at_least(1)] = None
    start_frame: Annotated[Whole, at_least(0)] = 0
    stage: Annotated[str, Field(description="a stage's name")] = "screen"
    zoom: Annotated[Whole, whole(1, LARGEST_ZOOM)] = 1
    region: RegionField = None
    backend: Annotated[BackendName, Word] = "gpu"

    @property
    def stage_name(self) -> str:
        return self.stage.lower().replace("-", "_")


@dataclass(frozen=True)
class RecordJob:
    source: str
    compiled: CompiledProfile
    versus: CompiledProfile | None
    options: RecordOptions
    supplied: Supplied | None = None

    @property
    def sides(self) -> list[CompiledProfile]:
        return [self.compiled, self.versus] if self.versus else [self.compiled]

    @property
    def reading(self) -> SourceOptions:
        options, native = self.options, self.compiled.profile.panel.size
        return SourceOptions(options.size, options.fit, options.pixel_format, native, self.supplied)

    def open_source(self) -> Source:
        return open_source(self.source, self.compiled.input_bits, self.reading)


def record_capture(
    job: RecordJob, target: Path | list[Array], progress: Progress = silent
) -> Manifest:
    """To a file, or into a list."""
    compiled, options, start = job.compiled, job.options, job.options.start_frame
    if isinstance(target, Path):
        CaptureName.of(target)
    _check(job)
    source = job.open_source()
    output = _output(job, source)
    total = planned_frames(source, compiled, output.period(*job.sides), start, options.frames)
    if output.view == "pursuit" and (start, total) == (0, 1) and not compiled.light.instant:
        later = option("start_frame")
        warn(f"In frame 0 the crystals are at rest and leave no trail. Try a {later} of 10.")

    with ExitStack() as stack:
        panels = [stack.enter_context(open_panel(each, options.backend)) for each in job.sides]
        for panel in panels if output.shows_light else ():
            for sentence in clipping(panel.backend.screen_tables(output)):
                warn(sentence)
        for sentence in versus_cautions(compiled, job.versus) if job.versus else ():
            warn(sentence)
        spec = CaptureSpec(
            *(compiled, output, source, panels[0].backend.renderer, start, options.slow),
            fit=job.reading.fits,
            versus=job.versus,
            versus_mode=options.versus_mode,
        )
        capture = stack.enter_context(
            writing_capture(target, spec, total)
            if isinstance(target, Path)
            else keeping_capture(spec, target)
        )
        with progress(f"Seeking to frame {start}", start) as passed:
            made = recorded_frames(panels, source, output, start, options.frames, passed)
            made = chain(iter([next(made)]), made)
        for shown, picture in watched(made, progress, "Recording", total):
            capture.add(spec.frame_of(shown), picture)
    assert capture.manifest is not None
    return capture.manifest


def _check(job: RecordJob) -> None:
    options, stage = job.options, job.options.stage_name
    options.check_versus(job.versus is not None)
    job.compiled.stage_index(stage)
    on_screen = {
        "view": options.view != "light",
        "zoom": options.zoom > 1,
        "region": options.region,
        "subpixels": options.subpixels != "auto",
        "exposure": options.exposure != 1,
        "versus": job.versus,
    }
    if stage != "screen" and (given := [name for name, value in on_screen.items() if value]):
        raise InputError(
            f"{option(given[0])} applies to {option('stage', 'screen')}, not to {stage}."
        )
    if options.speed and options.view != "pursuit":
        raise InputError(f"{option('speed')} applies to {option('view', 'pursuit')}.")


def _output(job: RecordJob, source: Source) -> Output:
    options, view = job.options, job.options.view
    speed = options.speed or _measured_speed(source, job.compiled) if view == "pursuit" else None
    output = options.output(options.stage_name, view, speed)
    if options.exposure != 1 and not output.shows_light:
        raise InputError(f"{option('exposure')} applies to views of light, not to the {view} view.")
    if options.zoom == 1 and not options.region:
        return output
    size = min(output.screen_size(each, source.size) for each in job.sides)
    check_inside(box := options.region or (0, 0, *size), size)
    left, top, width, height = (options.zoom * value for value in box)
    check_picture_size(width, height, f"the zoomed {option('region')}")
    return replace(output, viewport=Viewport(options.zoom, left, top, width, height))


def _measured_speed(source: Source, compiled: CompiledProfile) -> Speed:
    from emulator._sources.motion import measured_speed

    speed = measured_speed(source, compiled.refresh)
    inform("the eye follows {} at {} {:.4g},{:.4g}.".format(source.name, option("speed"), *speed))
    return speed
