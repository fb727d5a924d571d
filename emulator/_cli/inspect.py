"""`inspect`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from emulator._base.errors import InputError
from emulator._cli import options
from emulator._cli.console import progress


def inspect(
    capture: Annotated[
        Path, Argument(help="Of a still: a lossless video, a PNG sequence, a dump or a .npy.")
    ],
    source: Annotated[
        str | None, Option(metavar="PICTURE", help="What was shown, such as pattern:codes.")
    ] = None,
    out: Annotated[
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
    arguments = dict(locals())

    from emulator._base.memory import return_large_blocks
    from emulator._captures.reader import note_capture
    from emulator._files.writing import claim_outputs, json_text, write_file
    from emulator._inspect.opening import InspectOptions, inspect_capture
    from emulator._profile.saving import save_profile

    if out and source is None:
        raise InputError("-o needs --source, the picture that was shown.")
    return_large_blocks()
    note_capture(capture)
    claim_outputs(out, json_file, html_file)
    findings = inspect_capture(
        capture, source, InspectOptions.of(arguments), bool(html_file), progress
    )

    if json_file:
        write_file(json_file, json_text(findings.as_json()))
    if html_file:
        from emulator._analysis.pages import render_page

        write_file(html_file, render_page("inspect.html", findings=findings))
    print("\n".join(findings.lines()))
    if out:
        print(f"Wrote {', '.join(map(str, save_profile(findings.checked_clone().draft, out)))}")
