"""`report`."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from emulator._base.errors import InputError
from emulator._base.names import DEFAULT_PROFILE
from emulator._base.wording import counted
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
    limits_file: Annotated[
        Path | None, Option("--limits", metavar="FILE", help="Check the figures against these.")
    ] = None,
    junit_file: options.JunitOption = None,
    allow_python: options.AllowPythonOption = False,
) -> None:
    """Measure a panel: tone, colour, flicker, DC and response."""
    from emulator._analysis.report.figures import panel_figures
    from emulator._analysis.report.sign_off import judge, read_limits
    from emulator._commands.junit import Case, junit_text
    from emulator._files.writing import claim_outputs, json_text, write_file

    if junit_file and not limits_file:
        raise InputError("--junit needs --limits, or there is nothing to pass or fail.")
    compiled = [
        options.compiled_from(name, settings, allow_python) for name in profile or [DEFAULT_PROFILE]
    ]
    limits = read_limits(limits_file) if limits_file else {}
    claim_outputs(out, json_file, junit_file)

    from emulator._analysis.report.page import report_page, summary

    panels = [panel_figures(each) for each in with_progress(compiled, "Measuring", len(compiled))]
    checks = [judge(panel, limits) for panel in panels]
    cases = []
    for panel, own in zip(panels, checks, strict=True):
        cases += [Case(f"{panel['name']}: {o.figure}", None if o.passed else str(o)) for o in own]
    if json_file:
        write_file(json_file, json_text(panels[0] if len(panels) == 1 else {"profiles": panels}))
    if junit_file:
        write_file(junit_file, junit_text("panelemu report", cases))
    if out:
        write_file(out, report_page(panels, compiled, checks))
    summaries = [{"": panel["name"], **summary(panel)} for panel in panels]
    print_table([[label, *(each[label] for each in summaries)] for label in summaries[0]])
    print(f"Wrote {out}" if out else "Add -o FILE.html for the plots.")
    if limits:
        failures = [case for case in cases if case.failure]
        for case in failures:
            print(f"FAIL  {case.name.rpartition(': ')[0]}: {case.failure}")
        print(
            f"{counted(len(cases), 'limit')}: {len(cases) - len(failures)} met, {len(failures)} not"
        )
        raise Exit(1 if failures else 0)
