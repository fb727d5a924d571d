"""The `report` command: measure panels, and check their figures against limits."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from emulator._analysis.report.figures import panel_figures
from emulator._analysis.report.sign_off import LimitCheck, judge, read_limits
from emulator._base.errors import InputError
from emulator._base.names import DEFAULT_PROFILE
from emulator._base.options import AsGiven, OptionalPathField, optional_path_from, parsed_by
from emulator._base.progress import Progress, silent, watched
from emulator._base.wording import option
from emulator._commands.junit import Case, junit_text
from emulator._commands.profiles import LoadingOptions
from emulator._files.writing import claim_outputs, json_text, write_file
from emulator._profile.load import AnyProfile


def _limits_from(value: Any, name: str) -> Mapping[str, Any] | Path | None:
    return value if isinstance(value, Mapping) else optional_path_from(value, name)


class ReportOptions(LoadingOptions):
    profiles: Annotated[list[AnyProfile] | None, AsGiven] = None
    limits: Annotated[Mapping[str, Any] | Path | None, parsed_by(_limits_from)] = None
    """A file of limits, or its keys."""
    json_file: OptionalPathField = None
    junit_file: OptionalPathField = None
    html_file: OptionalPathField = None


def report(
    options: ReportOptions, progress: Progress = silent
) -> tuple[list[dict[str, Any]], list[list[LimitCheck]]]:
    """Return two lists with an entry for each profile: its figures, and its checks of limits."""
    if options.junit_file and options.limits is None:
        raise InputError(
            f"{option('junit')} needs {option('limits')}, or there is nothing to pass or fail."
        )
    compiled = [options.load(profile) for profile in options.profiles or [DEFAULT_PROFILE]]
    limits = {} if options.limits is None else read_limits(options.limits)
    claim_outputs(options.html_file, options.json_file, options.junit_file)

    measuring = watched(compiled, progress, "Measuring", len(compiled))
    panels = [panel_figures(each) for each in measuring]
    checks = [judge(panel, limits) for panel in panels]

    if options.json_file:
        figures = panels[0] if len(panels) == 1 else {"profiles": panels}
        write_file(options.json_file, json_text(figures))
    if options.junit_file:
        cases = [
            Case(f"{panel['name']}: {check.figure}", None if check.passed else str(check))
            for panel, own_checks in zip(panels, checks, strict=True)
            for check in own_checks
        ]
        write_file(options.junit_file, junit_text("panelemu report", cases))
    if options.html_file:
        from emulator._analysis.report.page import report_page

        write_file(options.html_file, report_page(panels, compiled, checks))
    return panels, checks
