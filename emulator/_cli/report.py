"""`report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from emulator._base.names import DEFAULT_PROFILE
from emulator._cli import options
from emulator._cli.console import print_table, with_progress


def report(
    profile: Annotated[
        list[str] | None,
        Option("--profile", "-p", metavar="NAME|FILE", help="Repeat it for several side by side."),
    ] = None,
    settings: options.SetOption = None,
    out: Annotated[Path | None, Option("--output", "-o", help="Write the HTML page.")] = None,
    json_file: options.JsonOption = None,
    allow_python: options.AllowPythonOption = False,
) -> None:
    """Measure a panel: levels, colour, flicker and DC."""
    from emulator._base.output import claim_outputs, json_text, write_file

    tables = [
        options.tables_from(name, settings, allow_python) for name in profile or [DEFAULT_PROFILE]
    ]
    claim_outputs(out, json_file)

    from emulator._analysis.figures import panel_figures
    from emulator._analysis.report import report_page, summary

    panels = [panel_figures(each) for each in with_progress(tables, "Measuring", len(tables))]
    if json_file:
        write_file(json_file, json_text(panels[0] if len(panels) == 1 else {"profiles": panels}))
    if out:
        write_file(out, report_page(panels, tables))
    summaries = [{"": panel["name"], **summary(panel)} for panel in panels]
    print_table([[label, *(each[label] for each in summaries)] for label in summaries[0]])
    print(f"Wrote {out}" if out else "Add -o FILE.html for the plots.")
