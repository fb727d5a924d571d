"""`record`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from emulator._base.errors import InputError, quoted, warn
from emulator._base.limits import check_picture_size
from emulator._base.names import DEFAULT_GAIN, DEFAULT_PROFILE, LARGEST_ZOOM
from emulator._base.wording import counted
from emulator._cli import options
from emulator._cli.console import progress, with_progress

if TYPE_CHECKING:
    from emulator._output.request import Viewport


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
    host: options.HostOption = None,
    zoom: Annotated[
        int, Option(min=1, max=LARGEST_ZOOM, help="Magnify; subpixels appear from 4.")
    ] = 1,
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
    from dataclasses import replace
    from itertools import chain

    from emulator._base.memory import return_large_blocks
    from emulator._captures.capture import CaptureSpec, writing_capture
    from emulator._captures.layout import Layout
    from emulator._captures.record import planned_frames, recorded_frames
    from emulator._engine.panel import open_panel
    from emulator._output.cautions import clipping
    from emulator._output.request import Output
    from emulator._sources.open import open_source

    return_large_blocks()
    tables, layout = options.tables_from(profile, settings, allow_python), Layout.of(out)
    tables.count(stage := stage.lower().replace("-", "_"))
    output = Output(stage, view, options.host_from(host), gain)
    if stage != "screen" and (zoom > 1 or region or view != "light"):
        raise InputError(f"--view, --zoom and --region apply to --stage screen, not to {stage}.")
    opened = open_source(source, tables.input_bits, options.source_options(size, fit, pixel_format))
    if zoom > 1 or region:
        whole = output.screen_size(tables, opened.size)
        output = replace(output, viewport=_viewport(zoom, region, whole))
    total = planned_frames(opened, tables, output, start_frame, frames)
    if stage == "screen" and view in ("light", "perceived"):
        for sentence in clipping(tables, output.host):
            warn(sentence)

    with open_panel(tables, backend) as panel:
        spec = CaptureSpec(tables, output, opened, panel.backend.renderer, start_frame, slow, fit)
        with writing_capture(out, spec, total) as capture:
            with progress(f"Seeking to frame {start_frame}", start_frame) as passed:
                made = recorded_frames(panel, opened, output, start_frame, frames, passed)
                made = chain(iter([next(made)]), made)
            for frame, picture in with_progress(made, "Recording", total):
                capture.add(frame, picture)

    what = f"the {view} view" if stage == "screen" else f"stage {stage}"
    first, last = layout.lead.with_name(capture.files[0]), capture.files[-1]
    where = first if len(capture.files) == 1 else f"{first} ... {last}"
    print(f"Recorded {counted(capture.count, 'frame')} of {what} to {where}")
    if layout.suffix == ".mp4":
        print("This file is lossy: it is for viewing, not for measuring or comparing.")
    if capture.light_step:
        print(f"XYZ is stored as 16-bit codes of {capture.light_step:.6g} cd/m2 each.")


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
