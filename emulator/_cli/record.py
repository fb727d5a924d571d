"""The flags of `record`, and what it prints."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from emulator._base.names import DEFAULT_GAIN, DEFAULT_PROFILE, LARGEST_ZOOM
from emulator._base.wording import counted
from emulator._cli import options
from emulator._cli.console import progress


def record(
    context: Context,
    source: Annotated[str, Argument(help=options.SOURCE_HELP)],
    output: Annotated[
        Path,
        Option(
            "--output",
            "-o",
            help="Exact: .npy, .raw, .mkv, fast .avi, .png or a folder. To share: .apng, .mp4.",
        ),
    ],
    profile: options.ProfileOption = DEFAULT_PROFILE,
    overrides: options.SetOption = None,
    frames: Annotated[
        int | None,
        Option(min=1, help="Default: all of a video. A still's cycle, or until feedback settles."),
    ] = None,
    start_frame: Annotated[int, Option(min=0, help="The first panel frame to keep.")] = 0,
    stage: Annotated[
        str, Option(metavar="NAME", help="input, a stage or buffer, drive, light or screen.")
    ] = "screen",
    view: options.ViewOption = "light",
    gain: options.GainOption = DEFAULT_GAIN,
    subpixels: options.SubpixelsOption = "auto",
    exposure: options.ExposureOption = 1,
    speed: options.SpeedOption = None,
    versus: options.VersusOption = None,
    versus_overrides: options.VersusSetOption = None,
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
    from emulator._base.memory import return_large_blocks
    from emulator._captures.naming import CaptureName
    from emulator._commands import record as command

    return_large_blocks()
    chosen = command.RecordOptions.of(context.params)
    manifest, _ = command.record(chosen, progress)

    what = f"the {chosen.view} view" if manifest.view else f"stage {chosen.stage}"
    first, last = CaptureName.of(output).lead.with_name(manifest.files[0]), manifest.files[-1]
    where = first if len(manifest.files) == 1 else f"{first} ... {last}"
    print(f"Recorded {counted(manifest.frames, 'frame')} of {what} to {where}")
    if manifest.lossy:
        print("This file is lossy: it is for viewing, not for measuring or comparing.")
    if manifest.light_step:
        print(f"XYZ is stored as 16-bit codes of {manifest.light_step:.6g} cd/m2 each.")
