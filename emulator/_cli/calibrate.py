"""`calibrate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from emulator._base.errors import InputError
from emulator._cli import options
from emulator._cli.console import print_table


def calibrate(
    measurements: Annotated[
        Path,
        Argument(
            help="A .ti3, a CSV of codes with XYZ, xyY or luminance, an EDID or an ICC profile."
        ),
    ],
    out: Annotated[Path, Option("--output", "-o", help="The profile. Its tables go beside it.")],
    model_only: Annotated[bool, Option("--model-only", help="Leave the correction out.")] = False,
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
) -> None:
    """Model a real display, and derive its sRGB mode."""
    from emulator._base.output import claim_outputs, json_text, write_file

    if not 1 <= nits <= 10000:
        raise InputError(f"--nits is {nits}, but must be from 1 to 10000.")
    claim_outputs(out, json_file)

    from emulator._analysis.calibration.profile import corrected, modelled
    from emulator._analysis.calibration.saving import save_calibration
    from emulator._analysis.calibration.sources import read_display

    display = read_display(measurements, native, monitor)
    result = modelled(display, bits)
    result.tables()  # An impossible model is refused before anything is written.
    if not model_only:
        result = corrected(result, nits)
    written = save_calibration(result, out)

    errors = {f"against sRGB, {step}": values for step, values in result.errors.items()}
    if display.fit_errors is not None:
        errors = {f"model against {len(display.fit_errors)} readings": display.fit_errors, **errors}
    figures = {
        name: {"mean": float(each.mean()), "worst": float(each.max())}
        for name, each in errors.items()
    }
    notes = [*display.notes, *result.notes]
    if json_file:
        steps = [name.split()[0] for name in result.errors]
        if display.fit_errors is not None:
            steps.insert(0, "model")
        write_file(
            json_file,
            json_text({"delta_e": dict(zip(steps, figures.values(), strict=True)), "notes": notes}),
        )
    if figures:
        rows = [
            [name, *(f"{value:.2f}" for value in each.values())] for name, each in figures.items()
        ]
        print_table([["dE2000", "mean", "worst"], *rows], right_from=1)
    print("\n".join([*notes, f"Wrote {', '.join(map(str, written))}"]))
