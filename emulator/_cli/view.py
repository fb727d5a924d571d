"""The flags of `view`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from emulator._base.names import DEFAULT_GAIN, DEFAULT_PROFILE, LARGEST_ZOOM
from emulator._cli import options


def view(
    context: Context,
    source: Annotated[str | None, Argument(help=f"{options.SOURCE_HELP} Default: a tour.")] = None,
    profile: Annotated[
        str | None,
        Option("--profile", "-p", metavar="NAME|FILE", help=f"Default: {DEFAULT_PROFILE}."),
    ] = None,
    overrides: options.SetOption = None,
    versus: options.VersusOption = None,
    versus_overrides: options.VersusSetOption = None,
    versus_mode: options.VersusModeOption = "split",
    view: options.ViewOption = "light",
    stage: Annotated[
        str | None,
        Option(metavar="BUFFER", help="Show a buffer as a heat map, such as levels or zones.z."),
    ] = None,
    gain: options.GainOption = DEFAULT_GAIN,
    subpixels: options.SubpixelsOption = "auto",
    exposure: options.ExposureOption = 1,
    speed: options.SpeedOption = None,
    host: options.HostOption = None,
    windowed: Annotated[bool, Option("--windowed", help="Do not fill the screen.")] = False,
    monitor: options.MonitorOption = 0,
    no_overlay: Annotated[bool, Option("--no-overlay", help="Show only the picture.")] = False,
    zoom: Annotated[int | None, Option(min=1, max=LARGEST_ZOOM, help="Start zoomed in.")] = None,
    slow: Annotated[int, Option(min=1, max=1000, help="Slow motion. It flickers strongly.")] = 1,
    unpaced: Annotated[
        bool, Option("--unpaced", help="Show each source frame for one frame, at full speed.")
    ] = False,
    frames: Annotated[int | None, Option(min=1, help="End after this many frames.")] = None,
    seconds: Annotated[float | None, Option(help="End after this many seconds.")] = None,
    stats: Annotated[
        Path | None, Option(metavar="FILE", help="Write measured rates as JSON at the end.")
    ] = None,
    size: options.SizeOption = None,
    fit: options.FitOption = False,
    pixel_format: options.PixelFormatOption = "rgb24",
    cache_mb: Annotated[int, Option(min=0, help="Memory for a still's cycle, in MiB.")] = 1024,
    capture_dir: Annotated[
        Path, Option(exists=True, file_okay=False, help="Where the window saves its files.")
    ] = Path(),
    allow_python: options.AllowPythonOption = False,
) -> None:
    """Show a source as the panel would, full screen. Press ? for the keys."""
    from emulator._commands import view as command

    values = dict(context.params)
    values["overlay"] = not values.pop("no_overlay")
    command.view(command.ViewOptions.of(values))
