"""`compare`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from emulator._cli import options
from emulator._cli.console import progress


def compare(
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
    arguments = dict(locals())

    from emulator._captures.dumps import DumpOptions
    from emulator._captures.reader import note_capture
    from emulator._commands.junit import Case, junit_text
    from emulator._compare import comparison
    from emulator._compare.result import Rules
    from emulator._files.guard import note_input
    from emulator._files.writing import claim_outputs, json_text, write_file

    for capture in (a, b):  # Before anything can fail, since a failure is reported to files too.
        note_capture(capture)
    note_input(*filter(None, [mask]))
    claim_outputs(json_file, junit_file, html_file)
    rules, dump = Rules.of(arguments), DumpOptions.of(arguments)
    compiled = options.compiled_from(profile, None) if profile else None
    name = f"{a} against {b}"
    result = comparison.compare((a, b), rules, dump, compiled, progress, allows_border=True)

    text = result.text()
    if json_file:
        write_file(json_file, json_text(result.as_json()))
    if junit_file:
        cases = [Case(name, None if result.equal else text)]
        if result.left_out:
            cases.append(Case(f"{name}: frames without a counterpart", skipped=result.left_out))
        write_file(junit_file, junit_text("panelemu compare", cases))
    if html_file:
        from emulator._compare.page import comparison_page

        write_file(html_file, comparison_page(result))
    print(text)
    raise Exit(0 if result.equal else 1)
