"""The flags of `export`, and what it prints."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from emulator._base.names import DEFAULT_PROFILE
from emulator._cli import options
from emulator._cli.console import progress


def export(
    context: Context,
    output: Annotated[Path, Option("--output", "-o", metavar="FOLDER", help="Where the files go.")],
    source: Annotated[
        str | None, Argument(help="The stimulus: any source. Default: edge cases.")
    ] = None,
    profile: options.ProfileOption = DEFAULT_PROFILE,
    overrides: options.SetOption = None,
    frames: Annotated[
        int | None, Option(min=1, help="Default: one cycle, or until feedback settles.")
    ] = None,
    size: options.SizeOption = None,
    fit: options.FitOption = False,
    pixel_format: options.PixelFormatOption = "rgb24",
    backend: options.BackendOption = "gpu",
    allow_python: options.AllowPythonOption = False,
) -> None:
    """Write ROM images and golden vectors for an RTL test bench."""
    import textwrap

    from emulator._commands import export as command

    names, has_verilog = command.export(command.ExportOptions.of(context.params), progress)
    print(f"Wrote to {output}:\n{textwrap.indent(textwrap.fill(' '.join(names), 90), '  ')}")
    if has_verilog:
        print("To simulate, run there: iverilog -o tcon.vvp tcon_tb.v tcon.v && vvp tcon.vvp")
    else:
        print("The Verilog example does not cover this profile, so there is no design to simulate.")
