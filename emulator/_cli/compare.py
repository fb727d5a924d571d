"""The flags of `compare`, and what it prints."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Exit, Option

from emulator._cli import options
from emulator._cli.console import progress


def compare(
    context: Context,
    a: Annotated[Path, Argument(help="A capture, or a .raw, .bin, .hex, .mem or .txt dump.")],
    b: Annotated[Path, Argument(help="Another.")],
    tolerance: Annotated[
        float | None,
        Option(help="The largest difference that passes. Default: 0, or 1 with --average."),
    ] = None,
    max_pixels: Annotated[int, Option(min=0, help="Pixels that may exceed the tolerance.")] = 0,
    find_phase: Annotated[
        bool, Option("--find-phase", help="Line up captures that start on different frames.")
    ] = False,
    average: Annotated[
        bool, Option("--average", help="Compare light averaged over a cycle, in dE2000.")
    ] = False,
    profile: Annotated[
        str | None,
        Option(
            "--profile",
            "-p",
            metavar="NAME|FILE",
            help="For --average: the panel of codes without a manifest.",
        ),
    ] = None,
    region: Annotated[
        str | None,
        Option(
            metavar="X,Y,W,H",
            help="Compare only this part, such as a picture inside a grabber's border.",
        ),
    ] = None,
    mask: Annotated[
        Path | None, Option(metavar="PICTURE", help="Compare only where it is white.")
    ] = None,
    size: options.DumpSizeOption = None,
    channels: options.DumpChannelsOption = None,
    dump_type: options.DumpTypeOption = None,
    dump_packed: options.DumpPackedOption = None,
    dump_radix: options.DumpRadixOption = None,
    json_file: options.JsonOption = None,
    allow_python: options.UnneededPythonOption = False,
    junit_file: options.JunitOption = None,
    html_file: Annotated[
        Path | None, Option("--html", "-o", metavar="FILE", help="Write a page with both pictures.")
    ] = None,
) -> None:
    """Say exactly what differs between two captures, or a capture and a dump."""
    from emulator._commands import compare as command

    result = command.compare(command.CompareOptions.of(context.params), progress)
    print(result.text())
    raise Exit(0 if result.equal else 1)
