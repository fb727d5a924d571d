"""`view`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from emulator._base.names import DEFAULT_GAIN, DEFAULT_PROFILE, LARGEST_ZOOM
from emulator._cli import options


def view(
    source: Annotated[str | None, Argument(help=f"{options.SOURCE_HELP} Default: a tour.")] = None,
    profile: Annotated[
        str | None,
        Option("--profile", "-p", metavar="NAME|FILE", help=f"Default: {DEFAULT_PROFILE}."),
    ] = None,
    settings: options.SetOption = None,
    versus: options.VersusOption = None,
    versus_settings: options.VersusSetOption = None,
    versus_mode: options.VersusModeOption = "split",
    view: options.ViewOption = "light",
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
    arguments = dict(locals(), overlay=not no_overlay)

    from dataclasses import asdict

    from emulator._files.writing import claim_outputs, json_text, write_file
    from emulator._profile.document import parse_settings
    from emulator._viewer.app import run_viewer
    from emulator._viewer.pane import ProfileRef
    from emulator._viewer.settings import ViewOptions

    chosen = ViewOptions.of(arguments)
    first = ProfileRef(profile or DEFAULT_PROFILE, parse_settings(settings or (), "--set"))
    options.check_versus(versus, versus_settings)
    second_keys = parse_settings(versus_settings or (), "--versus-set")
    second = ProfileRef(versus, second_keys) if versus else None
    claim_outputs(stats)
    measured = run_viewer(chosen.settings(source, first if profile or settings else None, second))
    if stats:
        write_file(stats, json_text(asdict(measured)))
    if measured.interrupted:
        raise KeyboardInterrupt
