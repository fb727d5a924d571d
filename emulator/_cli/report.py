"""The flags of `report`, and what it prints."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from emulator._cli import options
from emulator._cli.console import end_with_limits, print_table, progress


def report(
    context: Context,
    source: Annotated[
        str | None,
        Argument(help=f"{options.SOURCE_HELP} Power and clipped pixels are measured on it."),
    ] = None,
    profiles: Annotated[
        list[str] | None,
        Option("--profile", "-p", metavar="NAME|FILE", help="Repeat it for several side by side."),
    ] = None,
    overrides: options.SetOption = None,
    html_file: Annotated[Path | None, Option("--output", "-o", help="Write the HTML page.")] = None,
    json_file: options.JsonOption = None,
    limits: options.LimitsOption = None,
    junit_file: options.JunitOption = None,
    frames: Annotated[
        int | None, Option("--frames", min=1, help="Play only so many frames of a clip.")
    ] = None,
    size: options.SizeOption = None,
    fit: options.FitOption = False,
    pixel_format: options.PixelFormatOption = "rgb24",
    backend: options.BackendOption = "gpu",
    allow_python: options.AllowPythonOption = False,
) -> None:
    """Measure a panel: tone, colour, flicker, DC, response, windows and power."""
    from emulator._analysis.report.table import notes, summary_rows
    from emulator._commands import report as command

    panels, checks = command.report(command.ReportOptions.of(context.params), progress)

    rows = {"": [panel["name"] for panel in panels], **summary_rows(panels)}
    print_table([[label, *cells] for label, cells in rows.items()])
    for note in notes(panels):
        print(note)
    print(f"Wrote {html_file}" if html_file else "Add -o FILE.html for the plots.")
    if limits:
        failures = [
            f"FAIL  {panel['name']}: {check}"
            for panel, own_checks in zip(panels, checks, strict=True)
            for check in own_checks
            if not check.passed
        ]
        end_with_limits(failures, sum(map(len, checks)))
