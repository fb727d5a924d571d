"""The `report` command: measure panels, and check their figures against limits."""

from typing import Annotated, Any

from emulator._analysis.report.content import check_frames, content_figures
from emulator._analysis.report.figures import panel_figures
from emulator._analysis.report.sign_off import Limit, LimitCheck, judge, read_limits
from emulator._analysis.report.summary import SOURCE_FIGURES
from emulator._base.errors import InputError
from emulator._base.fields import Whole, Word, at_least
from emulator._base.names import DEFAULT_PROFILE, BackendName
from emulator._base.options import AsGiven, LimitsField, OptionalPathField
from emulator._base.progress import Progress, silent, watched
from emulator._base.wording import option
from emulator._commands.junit import Case, junit_text
from emulator._commands.showing import AnySource, ReadingOptions, source_name
from emulator._files.writing import claim_outputs, json_text, write_file
from emulator._profile.compiled import CompiledProfile
from emulator._profile.load import AnyProfile
from emulator._sources.open import open_source
from emulator._sources.source import Source

_FOR_A_SOURCE = ("frames", "size", "fit", "pixel_format", "backend")


class ReportOptions(ReadingOptions):
    source: Annotated[AnySource | None, AsGiven] = None
    """A picture or a clip, on which the backlight's power and the clipped pixels are measured."""
    frames: Annotated[Whole | None, at_least(1)] = None
    backend: Annotated[BackendName, Word] = "gpu"
    """What plays the source. The figures are the same with both."""
    profiles: Annotated[list[AnyProfile] | None, AsGiven] = None
    limits: LimitsField = None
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
    _check_source_options(options, limits, len(compiled))
    sources = [_opened_source(options, each) for each in compiled]
    claim_outputs(options.html_file, options.json_file, options.junit_file)

    played = [
        content_figures(each, source, options.frames, options.backend, progress) if source else None
        for each, source in zip(compiled, sources, strict=True)
    ]
    measuring = watched(zip(compiled, played, strict=True), progress, "Measuring", len(compiled))
    panels = [panel_figures(each, content) for each, content in measuring]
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


def _check_source_options(options: ReportOptions, limits: dict[str, Limit], profiles: int) -> None:
    """Refuse what needs a source if there is none, and a source that cannot serve all profiles."""
    if options.source == "-" and profiles > 1:
        raise InputError("standard input can be played only once, so it takes only one profile.")
    if options.source is not None:
        return
    for name in _FOR_A_SOURCE:
        if getattr(options, name) != ReportOptions.model_fields[name].default:
            raise InputError(f"{option(name)} applies to a picture or a clip, and none is given.")
    if figure := next((name for name in limits if name in SOURCE_FIGURES), None):
        raise InputError(
            f"{figure} has a limit, but it is measured on a picture or a clip, and none is given."
        )


def _opened_source(options: ReportOptions, compiled: CompiledProfile) -> Source | None:
    if options.source is None:
        return None
    reading = options.reading(options.source, compiled)
    source = open_source(source_name(options.source), compiled.input_bits, reading)
    check_frames(source, options.frames)
    return source
