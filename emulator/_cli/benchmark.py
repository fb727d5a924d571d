"""The flags of `benchmark`."""

from typing import Annotated, Literal

from typer import Context, Option

from emulator._cli import options
from emulator._cli.console import say

Part = Literal["all", "shaders", "window", "processes"]


def benchmark(
    context: Context,
    only: Annotated[Part, Option(help="Run one part.")] = "all",
    quick: Annotated[
        bool, Option("--quick", help="Few frames: a trial, not a measurement.")
    ] = False,
    picture: Annotated[
        str | None, Option(metavar="FILE", help="A photograph for the video to pan over.")
    ] = None,
    json_file: options.JsonOption = None,
) -> None:
    """Measure speed beside a copy shader, mpv and ffmpeg."""
    from emulator._commands import benchmark as command

    command.benchmark(command.BenchmarkOptions.of(context.params), say)
