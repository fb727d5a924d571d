"""`record`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from emulator._base.errors import InputError, inform, quoted, warn
from emulator._base.limits import check_picture_size
from emulator._base.names import DEFAULT_GAIN, DEFAULT_PROFILE, LARGEST_ZOOM
from emulator._base.wording import counted
from emulator._cli import options
from emulator._cli.console import progress, with_progress

if TYPE_CHECKING:
    from emulator._output.request import Viewport
    from emulator._sources.source import Source
    from emulator._tables.build import Tables


def record(
    source: Annotated[str, Argument(help=options.SOURCE_HELP)],
    out: Annotated[
        Path,
        Option(
            "--output",
            "-o",
            help="Exact: .npy, .raw, .mkv, .png or a folder. For sharing: .apng, or lossy .mp4.",
        ),
    ],
    profile: options.ProfileOption = DEFAULT_PROFILE,
    settings: options.SetOption = None,
    frames: Annotated[
        int | None, Option(min=1, help="Default: one cycle of a still, all of a video.")
    ] = None,
    start_frame: Annotated[int, Option(min=0, help="The first panel frame to keep.")] = 0,
    stage: Annotated[
        str, Option(metavar="NAME", help="input, a stage's name, drive, light or screen.")
    ] = "screen",
    view: options.ViewOption = "light",
    gain: options.GainOption = DEFAULT_GAIN,
    subpixels: options.SubpixelsOption = "auto",
    exposure: options.ExposureOption = 1,
    speed: options.SpeedOption = None,
    versus: options.VersusOption = None,
    versus_settings: options.VersusSetOption = None,
    versus_mode: options.VersusModeOption = "split",
    host: options.HostOption = None,
    zoom: Annotated[int, Option(min=1, max=LARGEST_ZOOM, help="Magnify, by a whole factor.")] = 1,
    region: Annotated[
        str | None, Option(metavar="X,Y,W,H", help="Keep only this part, in source pixels.")
    ] = None,
    slow: Annotated[int, Option(min=1, max=1000, help="Play back this many times slower.")] = 1,
    size: options.SizeOption = None,
    fit: options.FitOption = False,
    pixel_format: options.PixelFormatOption = "rgb24",
    backend: options.BackendOption = "gpu",
    allow_python: options.AllowPythonOption = False,
) -> None:
    """Record any stage or view to a file, without a window."""
    from contextlib import ExitStack
    from dataclasses import replace
    from itertools import chain

    from emulator._base.memory import return_large_blocks
    from emulator._captures.capture import CaptureSpec, writing_capture
    from emulator._captures.layout import Layout
    from emulator._captures.record import planned_frames, recorded_frames
    from emulator._engine.panel import open_panel
    from emulator._output.cautions import clipping, versus_cautions
    from emulator._output.request import Output
    from emulator._sources.open import open_source

    return_large_blocks()
    tables, layout = options.tables_from(profile, settings, allow_python), Layout.of(out)
    options.check_versus(versus, versus_settings, versus_mode)
    other = options.tables_from(versus, versus_settings, allow_python) if versus else None
    sides = [tables, other] if other else [tables]
    tables.count(stage := stage.lower().replace("-", "_"))
    on_screen = {
        "--view": view != "light",
        "--zoom": zoom > 1,
        "--region": region,
        "--subpixels": subpixels != "auto",
        "--exposure": exposure != 1,
        "--versus": versus,
    }
    if stage != "screen" and (given := [name for name, value in on_screen.items() if value]):
        raise InputError(f"{given[0]} applies to --stage screen, not to {stage}.")
    if speed and view != "pursuit":
        raise InputError("--speed applies to --view pursuit.")
    reading = options.source_options(size, fit, pixel_format, tables)
    opened = open_source(source, tables.input_bits, reading)
    eye = _eye_speed(speed, opened, tables) if view == "pursuit" else None
    output = Output(stage, view, options.host_from(host), gain, None, subpixels, exposure, eye)
    if exposure != 1 and not output.shows_light:
        raise InputError(f"--exposure applies to views of light, not to the {view} view.")
    if zoom > 1 or region:
        whole = min(output.screen_size(each, opened.size) for each in sides)
        output = replace(output, viewport=_viewport(zoom, region, whole))
    total = planned_frames(opened, tables, output.period(*sides), start_frame, frames)
    if view == "pursuit" and (start_frame, total) == (0, 1) and not tables.light.instant:
        warn("In frame 0 the crystals are at rest and leave no trail. Add --start-frame 10.")

    with ExitStack() as stack:
        panels = [stack.enter_context(open_panel(each, backend)) for each in sides]
        for panel in panels if output.shows_light else ():
            for sentence in clipping(panel.backend.screen_tables(output)):
                warn(sentence)
        for sentence in versus_cautions(tables, other) if other else ():
            warn(sentence)
        spec = CaptureSpec(
            *(tables, output, opened, panels[0].backend.renderer, start_frame, slow, reading.fits),
            versus=other,
            versus_mode=versus_mode,
        )
        capture = stack.enter_context(writing_capture(out, spec, total))
        with progress(f"Seeking to frame {start_frame}", start_frame) as passed:
            made = recorded_frames(panels, opened, output, start_frame, frames, passed)
            made = chain(iter([next(made)]), made)
        for shown, picture in with_progress(made, "Recording", total):
            capture.add(spec.frame_of(shown), picture)

    what = f"the {view} view" if stage == "screen" else f"stage {stage}"
    first, last = layout.lead.with_name(capture.files[0]), capture.files[-1]
    where = first if len(capture.files) == 1 else f"{first} ... {last}"
    print(f"Recorded {counted(capture.count, 'frame')} of {what} to {where}")
    if layout.suffix == ".mp4":
        print("This file is lossy: it is for viewing, not for measuring or comparing.")
    if capture.light_step:
        print(f"XYZ is stored as 16-bit codes of {capture.light_step:.6g} cd/m2 each.")


def _eye_speed(given: str | None, source: "Source", tables: "Tables") -> tuple[float, float]:
    from emulator._sources.motion import measured_speed

    if speed := options.speed_from(given):
        return speed
    speed = measured_speed(source, tables.refresh)
    inform("the eye follows {} at --speed {:.4g},{:.4g}.".format(source.name, *speed))
    return speed


def _viewport(zoom: int, region: str | None, whole: tuple[int, int]) -> "Viewport":
    from emulator._output.request import Viewport

    box = [0, 0, *whole]
    if region is not None:
        if not re.fullmatch(r" *[0-9]{1,6}( *[,x] *[0-9]{1,6}){3} *", region):
            raise InputError(f"--region is {quoted(region)}, but must be X,Y,W,H in pixels.")
        box = [int(word) for word in re.split("[,x]", region)]
    if box[0] + box[2] > whole[0] or box[1] + box[3] > whole[1]:
        raise InputError("--region {} reaches outside the {}x{} picture.".format(region, *whole))
    check_picture_size(box[2] * zoom, box[3] * zoom, "the zoomed --region")
    return Viewport(zoom, *(zoom * value for value in box))
