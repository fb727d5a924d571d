"""The flags of `calibrate`, and what it prints."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Context, Option

from emulator._cli import options
from emulator._cli.console import print_table


def calibrate(
    context: Context,
    measurements: Annotated[
        Path,
        Argument(
            help="A .ti3, a CSV of codes with XYZ, xyY or luminance, an EDID, an ICC profile, "
            "or OSRTT's table."
        ),
    ],
    output: Annotated[Path, Option("--output", "-o", help="The profile. Its tables go beside it.")],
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
    from emulator._commands import calibrate as command

    outcome, written = command.calibrate(command.CalibrateOptions.of(context.params))
    rows = [
        [words, f"{mean:.2f}", f"{worst:.2f}"] for _, words, mean, worst in outcome.error_rows()
    ]
    if rows:
        print_table([["dE2000", "mean", "worst"], *rows], right_from=1)
    print("\n".join([*outcome.notes(), f"Wrote {', '.join(map(str, written))}"]))
