"""`export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from emulator._base.errors import warn
from emulator._base.names import DEFAULT_PROFILE
from emulator._cli import options
from emulator._cli.console import with_progress


def export(
    out: Annotated[Path, Option("--output", "-o", metavar="FOLDER", help="Where the files go.")],
    source: Annotated[
        str | None, Argument(help="The stimulus: any source. Default: edge cases.")
    ] = None,
    profile: options.ProfileOption = DEFAULT_PROFILE,
    settings: options.SetOption = None,
    frames: Annotated[int | None, Option(min=1, help="Default: one cycle.")] = None,
    size: options.SizeOption = None,
    fit: options.FitOption = False,
    pixel_format: options.PixelFormatOption = "rgb24",
    backend: options.BackendOption = "gpu",
    allow_python: options.AllowPythonOption = False,
) -> None:
    """Write ROM images and golden vectors for an RTL test bench."""
    import textwrap
    from itertools import islice, repeat

    from emulator._export import tcon
    from emulator._export.folder import export_folder
    from emulator._render.timeline import open_panel
    from emulator._sources.open import open_source
    from emulator._verify.stimulus import edge_picture

    compiled = options.compiled_from(profile, settings, allow_python)
    reading, count = (
        options.source_options(size, fit, pixel_format, compiled),
        frames or compiled.pipeline.period(),
    )
    opened = (
        None if source is None else open_source(source, compiled.input_bits, reading, (256, 64))
    )
    if opened and not opened.is_still:
        pictures = (held.picture for held in opened.play(compiled.refresh) for _ in held.frames)
    else:
        pictures = (
            each for each in repeat(opened.first if opened else edge_picture(compiled.input_bits))
        )
    with open_panel(compiled, backend) as panel:
        names, done = export_folder(
            out, panel, with_progress(islice(pictures, count), "Exporting", count)
        )
    if done < count:
        warn(f"{source} has only {done} of the {count} frames that were asked for.")
    print(f"Wrote to {out}:\n{textwrap.indent(textwrap.fill(' '.join(names), 90), '  ')}")
    if tcon.covers(compiled):
        print("To simulate, run there: iverilog -o tcon.vvp tcon_tb.v tcon.v && vvp tcon.vvp")
