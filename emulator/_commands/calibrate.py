"""The `calibrate` command: model a real display, and derive its correction."""

from pathlib import Path
from typing import Annotated, Literal

from emulator._analysis.calibration import run, sources
from emulator._analysis.calibration.profile import Method
from emulator._base.errors import InputError
from emulator._base.fields import Flag, Number, Whole, Word, at_least, number, whole
from emulator._base.options import OptionalPathField, Options, PathField
from emulator._base.wording import option
from emulator._files.writing import claim_outputs, json_text, write_file
from emulator._profile.saving import save_profile


class CalibrateOptions(Options):
    measurements: PathField
    output: PathField
    model_only: Flag = False
    target: Annotated[Literal["srgb", "p3", "bt1886"], Word] = "srgb"
    white: str | None = None
    method: Method = "published"
    response: OptionalPathField = None
    refresh: Annotated[Number | None, number(1, 1000, "Hz")] = None
    nits: Annotated[Number, number(1, 10000, "cd/m2")] = 80
    bits: Annotated[Whole | None, whole(4, 14)] = None
    native: Flag = False
    monitor: Annotated[Whole | None, at_least(0)] = None
    json_file: OptionalPathField = None
    html_file: OptionalPathField = None


def calibrate(options: CalibrateOptions) -> tuple[run.Outcome, list[Path]]:
    """Return the calibration, and the files that its profile was written to."""
    claim_outputs(options.output, options.json_file, options.html_file)
    measurements, response, model_only = options.measurements, options.response, options.model_only
    if sources.holds_transitions(measurements):
        if response or options.native or options.monitor is not None:
            raise InputError(f"{measurements} is OSRTT's table, so it needs no such option.")
        display, response, model_only = sources.assumed_display(measurements), measurements, True
    else:
        display = sources.read_display(measurements, options.native, options.monitor)
    if model_only and (options.method != "published" or options.target != "srgb" or options.white):
        raise InputError(
            f"{option('method')}, {option('target')} and {option('white')} are for a correction, "
            "and none is made."
        )
    if options.refresh and not response:
        raise InputError(f"{option('refresh')} applies to OSRTT's table, and none is given.")
    method = None if model_only else options.method
    request = run.Request(
        options.bits, method, options.target, options.white, options.nits, response, options.refresh
    )
    outcome = run.calibrate(display, request)

    written = save_profile(outcome.result.draft(), options.output)
    if options.json_file:
        write_file(options.json_file, json_text(outcome.as_json()))
    if options.html_file:
        from emulator._analysis.calibration.page import calibration_page

        write_file(options.html_file, calibration_page(outcome))
    return outcome, written
