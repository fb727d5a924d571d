"""The `flicker` command: work out the four figures of flicker from a light sensor's trace."""

import os
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from emulator._analysis.report.sign_off import LimitCheck, judge, read_limits
from emulator._analysis.temporal.figures import TEMPORAL_FIGURES
from emulator._analysis.temporal.trace import measure_cycle, measure_trace
from emulator._base.errors import InputError
from emulator._base.fields import Number, Word, number
from emulator._base.options import AsGiven, LimitsField, OptionalPathField, Options
from emulator._base.wording import listed, option
from emulator._commands.junit import Case, junit_text
from emulator._files.writing import claim_outputs, json_text, write_file
from emulator._formats.tables.trace import SensorTrace, read_trace, supplied_trace


class FlickerOptions(Options):
    trace: Annotated[Any, AsGiven]
    """A file's name, or what `supplied_trace` takes."""
    column: Annotated[str | int | None, Field(description="a heading, or a number from 1")] = None
    time_unit: Annotated[Literal["s", "ms", "us", "ns"] | None, Word] = None
    sample_hz: Annotated[Number | None, number(0.001, 1e12, "Hz")] = None
    one_cycle: bool = False
    limits: LimitsField = None
    json_file: OptionalPathField = None
    junit_file: OptionalPathField = None
    html_file: OptionalPathField = None


def flicker(options: FlickerOptions) -> tuple[dict[str, Any], list[LimitCheck]]:
    """Return the result as it is in the JSON, and the checks of the limits."""
    if options.junit_file and options.limits is None:
        raise InputError(
            f"{option('junit')} needs {option('limits')}, or there is nothing to pass or fail."
        )
    limits = {} if options.limits is None else read_limits(options.limits, TEMPORAL_FIGURES)
    trace = _trace(options)
    claim_outputs(options.html_file, options.json_file, options.junit_file)

    found = measure_cycle(trace) if options.one_cycle else measure_trace(trace)
    result = {
        "name": trace.name,
        "summary": found.figures,
        "left_out": found.left_out,
        "notes": trace.notes + found.notes,
        "samples": len(trace.levels),
        "seconds": found.seconds,
        "sample_hz": found.sample_hz,
        "mean": found.mean,
        "main_hz": found.main_hz,
        "noise_percent": None if found.noise is None else 100 * found.noise,
    }
    checks = judge(result, limits)

    if options.json_file:
        write_file(options.json_file, json_text(result))
    if options.junit_file:
        cases = [Case(check.figure, None if check.passed else str(check)) for check in checks]
        write_file(options.junit_file, junit_text("panelemu flicker", cases))
    if options.html_file:
        from emulator._analysis.temporal.page import trace_page

        write_file(options.html_file, trace_page(result, trace, found, checks))
    return result, checks


def _trace(options: FlickerOptions) -> SensorTrace:
    if options.sample_hz and options.time_unit:
        both = listed(map(option, ("sample_hz", "time_unit")))
        raise InputError(f"{both} each say when the samples were taken, so give only one.")
    if isinstance(options.trace, str | os.PathLike):
        return read_trace(Path(options.trace), options.column, options.time_unit, options.sample_hz)
    if options.column is not None:
        raise InputError(f"{option('column')} applies to a file, but the trace is given as arrays.")
    return supplied_trace(options.trace, options.time_unit, options.sample_hz)
