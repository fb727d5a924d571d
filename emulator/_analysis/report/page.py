"""The report page: a summary table and the plots."""

from importlib.metadata import version
from string import Formatter
from typing import Any

import matplotlib as mpl
import numpy as np

from emulator._analysis.pages import render_page
from emulator._analysis.plotting import STYLE
from emulator._analysis.report import plots
from emulator._analysis.report.sign_off import LimitCheck
from emulator._base.arrays import Array
from emulator._base.wording import counted, runs_text
from emulator._profile.compiled import CompiledProfile
from emulator._stages.frc.stage import Frc

_MAX_RUNS = 4


def report_page(
    panels: plots.Panels, compiled: list[CompiledProfile], checks: list[list[LimitCheck]]
) -> str:
    with mpl.rc_context(STYLE):
        drawn = {
            draw.__name__: draw(panels)
            for draw in (
                plots.luminance,
                plots.tone,
                plots.colour,
                plots.greys,
                plots.transitions,
                plots.flicker,
                plots.spectra,
                plots.dc,
                plots.grilles,
            )
        }
        tiles = [(name, plots.tiles(table)) for each in compiled for name, table in _dithers(each)]
    return render_page(
        "report.html",
        panels=panels,
        summaries=[summary(panel) for panel in panels],
        plots=drawn,
        checks=checks,
        release=version("panel-emulator"),
        tiles=[(name, picture) for name, picture in tiles if picture],
    )


def summary(panel: dict[str, Any]) -> dict[str, str]:
    figures, flicker = panel["summary"], panel["flicker"]
    merged = {runs_text(each, _MAX_RUNS) for each in panel["merged"].values()}
    by_channel = "; ".join(
        f"{name}: {runs_text(each, 1)}" for name, each in panel["merged"].items()
    )
    pattern, worst = max(panel["inversion_flicker"].items(), key=lambda each: each[1]["flicker"])

    def text(form: str, otherwise: str = "not defined") -> str:
        names = [name for _, name, _, _ in Formatter().parse(form) if name]
        return otherwise if any(figures[name] is None for name in names) else form.format(**figures)

    return {
        "Monotonic": _monotonicity(panel),
        "Levels": ", ".join(map(str, panel["levels"])),
        "Colours": f"{'' if panel['colors_exact'] else 'at least '}{panel['colors']:,}",
        "Greys that merge": merged.pop() if len(merged) == 1 else by_channel,
        "White": text("{white_nits:.4g} cd/m2, ")
        + "x {:.4f} y {:.4f}".format(*panel["grey_xy"][-1]),
        "Contrast": text("{contrast:,.0f}:1"),
        "Gamma": text("{gamma:.2f}"),
        "Largest step": text("{step_percent:.2f}% of luminance"),
        "CCT of white": text("{cct:.0f} K"),
        "Greys from white, du'v'": text("at most {delta_uv:.4f}"),
        "dE2000 against sRGB": text("mean {delta_e_mean:.2f}, worst {delta_e_max:.2f}"),
        "Coverage in xy": text("sRGB {srgb_coverage:.1%}, P3 {p3_coverage:.1%}"),
        "Greys whose field flickers": runs_text(flicker["field_above_threshold"], _MAX_RUNS),
        "Greys that shimmer most": _strongest(panel["greys"], flicker["pixel"]),
        "Flicker on inversion patterns": f"{worst['flicker']:.2g} on {pattern}"
        if worst["flicker"]
        else "none",
        "Worst DC, in drive steps": text("pixel {pixel_dc:.3g}, row {row_dc:.3g}"),
        "Grey to grey": text("mean {response_ms_mean:.1f} ms, worst {response_ms_max:.1f} ms"),
        "Overshoot": text("at most {overshoot_percent:.1f}% of a step"),
    }


def _monotonicity(panel: dict[str, Any]) -> str:
    if not (reversals := panel["reversals"]):
        return "yes"
    worst = min(filter(None, panel["step_percent"]))
    return f"NO: falls at {counted(len(reversals), 'grey')}, by up to {-worst:.2g}%"


def _dithers(compiled: CompiledProfile) -> list[tuple[str, Array]]:
    name = compiled.profile.name
    found = [(stage.name, stage.dither_table()) for stage in compiled.pipeline.stages_of(Frc)]
    return [(f"{name}: {stage}" if len(found) > 1 else name, table) for stage, table in found]


def _strongest(greys: list[int], figures: list[float]) -> str:
    worst = [
        index for index in np.argsort(-np.array(figures), kind="stable")[:3] if figures[index] > 1
    ]
    return ", ".join(f"{greys[index]} ({figures[index]:.1f})" for index in worst) or "none"
