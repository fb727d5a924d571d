"""The flags of `inspect`, and what it prints."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from emulator._cli import options
from emulator._cli.console import progress


def inspect(
    context: Context,
    capture: Annotated[
        Path, Argument(help="Of a still: a lossless video, a PNG sequence, a dump or a .npy.")
    ],
    source: Annotated[
        str | None, Option(metavar="PICTURE", help="What was shown, such as pattern:codes.")
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write a profile that clones the device.")
    ] = None,
    input_bits: Annotated[
        int | None,
        Option(min=6, max=14, help="The depth that the device got. Default: the source's."),
    ] = None,
    bits: Annotated[
        int | None, Option(min=1, max=16, help="The depth that it gave. Default: worked out.")
    ] = None,
    region: Annotated[
        str | None,
        Option(metavar="X,Y,W,H", help="Inspect only this part, such as a picture in a border."),
    ] = None,
    size: options.DumpSizeOption = None,
    channels: options.DumpChannelsOption = None,
    dump_type: options.DumpTypeOption = None,
    dump_packed: options.DumpPackedOption = None,
    dump_radix: options.DumpRadixOption = None,
    json_file: options.JsonOption = None,
    html_file: Annotated[
        Path | None, Option("--html", metavar="FILE", help="Write a page with pictures.")
    ] = None,
) -> None:
    """Tell whether a device dithers and how, and clone it."""
    from emulator._base.memory import return_large_blocks
    from emulator._commands import inspect as command

    return_large_blocks()
    chosen = command.InspectOptions.of(context.params)
    _, written = command.inspect(chosen, progress, lambda found: print("\n".join(found.lines())))
    if written:
        print(f"Wrote {', '.join(map(str, written))}")
