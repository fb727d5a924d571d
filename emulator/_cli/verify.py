"""The flags of `verify`, and what it prints."""

from typing import Annotated

from typer import Argument, Context, Exit, Option

from emulator._base.names import DEFAULT_PROFILE
from emulator._base.wording import counted
from emulator._cli import options
from emulator._cli.console import progress, say


def verify(
    context: Context,
    source: Annotated[
        str | None, Argument(help=f"{options.SOURCE_HELP} Default: edge cases.")
    ] = None,
    profiles: Annotated[
        list[str] | None,
        Option(
            "--profile",
            "-p",
            metavar="NAME|FILE",
            help="Repeatable. Default: all bundled; "
            f"{DEFAULT_PROFILE} with --set, --exhaustive or -.",
        ),
    ] = None,
    overrides: options.SetOption = None,
    exhaustive: Annotated[bool, Option("--exhaustive", help="All 2^24 colours.")] = False,
    quick: Annotated[
        bool, Option("--quick", help="Only the stages, on tiny pictures: for use while editing.")
    ] = False,
    frames: Annotated[
        int | None,
        Option(min=1, help="The frames to check. Default: one cycle, or until feedback settles."),
    ] = None,
    host: options.HostOption = None,
    size: options.SizeOption = None,
    fit: options.FitOption = False,
    pixel_format: options.PixelFormatOption = "rgb24",
    json_file: options.JsonOption = None,
    junit_file: options.JunitOption = None,
    allow_unchecked: Annotated[
        bool, Option("--allow-unchecked", help="Pass over a stage that has no twin, and say so.")
    ] = False,
    allow_python: options.AllowPythonOption = False,
) -> None:
    """Prove that the shaders equal numpy, stage by stage."""
    from emulator._commands import verify as command

    verdicts = command.verify(command.VerifyOptions.of(context.params), progress, say)
    failed = sum(verdict.difference is not None for verdict in verdicts)
    subject = counted(len(verdicts), "profile") + (", checked quickly" if quick else "")
    print(f"{subject}: {len(verdicts) - failed} equal, {failed} not")
    raise Exit(1 if failed else 0)
