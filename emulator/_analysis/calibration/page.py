"""Shows a calibration as one self-contained HTML page."""

from typing import Any

import matplotlib as mpl
import numpy as np

from emulator._analysis.calibration.run import Outcome
from emulator._analysis.pages import render_page
from emulator._analysis.plotting import (
    REFERENCE,
    STYLE,
    error_axes,
    figure_uri,
    gamut_axes,
    grid_of,
    with_pens,
)
from emulator._analysis.report.fields import mean_xyz
from emulator._base.arrays import rounded
from emulator._colour.difference import chromaticity, uv_prime
from emulator._colour.primaries import xyz_of


def calibration_page(outcome: Outcome) -> str:
    with mpl.rc_context(STYLE):
        plots = {
            "colour": _colour(outcome),
            "greys": _greys(outcome),
            "response": _response(outcome),
        }
    title = outcome.result.keys["description"]
    return render_page("calibrate.html", title=title, outcome=outcome, plots=plots)


def _sides(outcome: Outcome) -> dict[str, Any]:
    after = {"corrected": outcome.result.compile()} if outcome.correction else {}
    return {"as it is": outcome.model.compile(), **after}


def _colour(outcome: Outcome) -> str:
    sides, target, errors = _sides(outcome), outcome.target, outcome.target_errors
    figure, ((error, gamut),) = grid_of(1, 2, 3.8)
    error_axes(error, [errors[0], errors[-1]][: len(sides)], "the target")
    corners = [np.eye(3, dtype=int) * each.pipeline.input.maximum for each in sides.values()]
    triangles = [
        chromaticity(mean_xyz(*each)) for each in zip(sides.values(), corners, strict=True)
    ]
    gamut_axes(gamut, triangles, {"the target": target.primaries})
    return figure_uri(figure, list(sides))


def _greys(outcome: Outcome) -> str:
    sides, target = _sides(outcome), outcome.target
    figure, ((tone, tint),) = grid_of(1, 2, 3.3)
    signal = np.tile(np.linspace(0, 1, 256)[:, np.newaxis], 3)
    for compiled, pen in with_pens(list(sides.values())):
        xyz = mean_xyz(compiled, rounded(signal * compiled.pipeline.input.maximum))
        tone.plot(100 * xyz[:, 1] / xyz[-1, 1], **pen)
        tint.plot(
            np.hypot(*(uv_prime(xyz) - uv_prime(xyz_of(target.white))).T), clip_on=False, **pen
        )
    darkest = tone.get_lines()[0].get_ydata()[0]
    tone.plot(100 * target.xyz(signal)[:, 1], **REFERENCE)
    tone.set(title="Luminance, the target dashed", xlabel="grey", ylabel="% of white")
    tone.set(yscale="log", ylim=(darkest / 2, 120))
    tone.yaxis.set_major_formatter("{x:g}")
    tint.set(title="Distance from the target's white", xlabel="grey", ylabel="Δu′v′")
    tint.set_ylim(0, max(0.002, tint.get_ylim()[1]))
    return figure_uri(figure, list(sides))


def _response(outcome: Outcome) -> str | None:
    if outcome.response is None:
        return None
    data = outcome.response.data
    shown = {name: pair for name, pair in outcome.response.figures.items() if np.any(pair)}
    figure, (row,) = grid_of(1, len(shown), 3.8)
    rises = data.end > data.start
    for axes, (name, (measured, emulated)) in zip(row, shown.items(), strict=True):
        for own, pen in with_pens([rises, ~rises]):
            axes.plot(
                measured[own],
                emulated[own],
                "o",
                color=pen["color"],
                markersize=2 + pen["markersize"],
            )
        axes.axline((0, 0), slope=1, **REFERENCE)
        unit = data.unit_of(name)
        axes.set(title=f"{name.capitalize()}, in {unit}", xlabel="measured", ylabel="emulated")
    return figure_uri(figure, ["rising", "falling"])
