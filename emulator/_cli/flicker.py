"""The flags of `flicker`, and what it prints."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Context, Option

from emulator._cli import options
from emulator._cli.console import end_with_limits, print_table


def flicker(
    context: Context,
    trace: Annotated[Path, Argument(help="A CSV of time and level, from a light sensor.")],
    column: Annotated[
        str | None,
        Option(metavar="NAME|N", help="The level's heading or number, if there are several."),
    ] = None,
    time_unit: Annotated[
        Literal["s", "ms", "us", "ns"] | None,
        Option(case_sensitive=False, help="The unit of the times, if the file has none."),
    ] = None,
    sample_hz: Annotated[
        float | None, Option(help="The samples in a second, in place of the file's times.")
    ] = None,
    one_cycle: Annotated[
        bool, Option("--one-cycle", help="The trace is one exact cycle, as a simulation gives it.")
    ] = False,
    html_file: Annotated[Path | None, Option("--output", "-o", help="Write the HTML page.")] = None,
    json_file: options.JsonOption = None,
    limits: options.LimitsOption = None,
    junit_file: options.JunitOption = None,
) -> None:
    """Work out percent flicker, flicker index, SVM and JEITA from a light sensor's trace."""
    from emulator._analysis.temporal.table import trace_notes, trace_rows
    from emulator._commands import flicker as command

    result, checks = command.flicker(command.FlickerOptions.of(context.params))

    print_table(list(trace_rows(result).items()))
    print(*trace_notes(result), sep="\n")
    print(f"Wrote {html_file}" if html_file else "Add -o FILE.html for the plots.")
    if limits:
        end_with_limits([f"FAIL  {check}" for check in checks if not check.passed], len(checks))
