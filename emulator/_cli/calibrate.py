"""`calibrate`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from emulator._base.errors import InputError
from emulator._cli import options
from emulator._cli.console import print_table


def calibrate(
    measurements: Annotated[
        Path,
        Argument(
            help="A .ti3, a CSV of codes with XYZ, xyY or luminance, an EDID, an ICC profile, "
            "or OSRTT's table."
        ),
    ],
    out: Annotated[Path, Option("--output", "-o", help="The profile. Its tables go beside it.")],
    model_only: Annotated[bool, Option("--model-only", help="Leave the correction out.")] = False,
    target: Annotated[
        Literal["srgb", "p3", "bt1886"], Option(case_sensitive=False, help="What to correct it to.")
    ] = "srgb",
    white: Annotated[
        str | None, Option(help="The target's white: x,y, D50, 9300K or native. Default: D65.")
    ] = None,
    method: Annotated[
        Literal["published", "linear", "lut3d"],
        Option(help="A matrix on gamma-coded values, one in linear light, or a 3D LUT."),
    ] = "published",
    response: Annotated[
        Path | None, Option(metavar="FILE", help="OSRTT's table, to fit response and overdrive to.")
    ] = None,
    refresh: Annotated[
        float | None, Option(metavar="HZ", help="That table's refresh rate. Default: its own.")
    ] = None,
    nits: Annotated[float, Option(help="The corrected white, in cd/m2.")] = 80,
    bits: Annotated[
        int | None, Option(min=4, max=14, help="The panel's depth. Default: the EDID's, or 8.")
    ] = None,
    native: Annotated[
        bool,
        Option("--native", help="Undo the calibration table that a .ti3 was measured through."),
    ] = False,
    monitor: Annotated[
        int | None, Option(min=0, help="Which EDID of a dump that holds several, from 0.")
    ] = None,
    json_file: options.JsonOption = None,
    html_file: Annotated[
        Path | None, Option("--html", metavar="FILE", help="Write a page with plots.")
    ] = None,
) -> None:
    """Model a real display, and derive its correction."""
    from emulator._files.writing import claim_outputs, json_text, write_file

    for name, value, most in (("--nits", nits, 10000), ("--refresh", refresh, 1000)):
        if value is not None and not 1 <= value <= most:
            raise InputError(f"{name} is {value}, but must be from 1 to {most}.")
    claim_outputs(out, json_file, html_file)

    from emulator._analysis.calibration import run, sources
    from emulator._profile.saving import save_profile

    if sources.holds_transitions(measurements):
        if response or native or monitor is not None:
            raise InputError(f"{measurements} is OSRTT's table, so it needs no such option.")
        display, response, model_only = sources.assumed_display(measurements), measurements, True
    else:
        display = sources.read_display(measurements, native, monitor)
    if model_only and (method != "published" or target != "srgb" or white):
        raise InputError("--method, --target and --white are for a correction, and none is made.")
    if refresh and not response:
        raise InputError("--refresh applies to OSRTT's table, and none is given.")
    request = run.Request(
        bits, None if model_only else method, target, white, nits, response, refresh
    )
    outcome = run.calibrate(display, request)
    written = save_profile(outcome.result.draft(), out)

    if json_file:
        write_file(json_file, json_text(outcome.as_json()))
    if html_file:
        from emulator._analysis.calibration.page import calibration_page

        write_file(html_file, calibration_page(outcome))
    if rows := [
        [words, f"{mean:.2f}", f"{worst:.2f}"] for _, words, mean, worst in outcome.error_rows()
    ]:
        print_table([["dE2000", "mean", "worst"], *rows], right_from=1)
    print("\n".join([*outcome.notes(), f"Wrote {', '.join(map(str, written))}"]))
