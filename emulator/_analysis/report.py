"""The report page: a summary table and the plots."""

from typing import Any

import matplotlib as mpl
import numpy as np

from emulator._analysis import plots
from emulator._analysis.pages import render_page
from emulator._base.arrays import Array
from emulator._base.inversion import scheme_name
from emulator._tables.build import Tables

_MAX_RUNS = 4


def report_page(panels: plots.Panels, tables: list[Tables]) -> str:
    with mpl.rc_context(plots.STYLE):
        drawn = {
            draw.__name__: draw(panels)
            for draw in (
                plots.luminance,
                plots.colour,
                plots.flicker,
                plots.spectra,
                plots.dc,
                plots.grilles,
            )
        }
        tiles = [(name, plots.tiles(table)) for each in tables for name, table in _dithers(each)]
    return render_page(
        "report.html",
        panels=panels,
        summaries=[summary(panel) for panel in panels],
        plots=drawn,
        tiles=[(name, picture) for name, picture in tiles if picture],
    )


def summary(panel: dict[str, Any]) -> dict[str, str]:
    keys, flicker, colour = panel["profile"], panel["flicker"], panel["color"]
    dc = panel["dc"][scheme_name(keys["panel"]["inversion"])]
    merged = {_runs_text(each) for each in panel["merged"].values()}
    by_channel = "; ".join(
        f"{name}: {_runs_text(each, 1)}" for name, each in panel["merged"].items()
    )
    return {
        "Levels": ", ".join(map(str, panel["levels"])),
        "Colours": f"{'' if panel['colors_exact'] else 'at least '}{panel['colors']:,}",
        "Greys that merge": merged.pop() if len(merged) == 1 else by_channel,
        "White": f"{panel['white_nits']:.4g} cd/m2, "
        + "x {:.4f} y {:.4f}".format(*panel["grey_xy"][-1]),
        "Contrast": f"{panel['contrast']:,.0f}:1",
        "dE2000 against sRGB": "mean {delta_e_mean:.2f}, worst {delta_e_max:.2f}".format(**colour),
        "sRGB coverage in xy": f"{colour['srgb_coverage']:.1%}",
        "Greys whose field flickers": _runs_text(flicker["field_above_threshold"]),
        "Greys that shimmer most": _strongest(panel["greys"], flicker["pixel"]),
        "Worst DC, in drive steps": f"pixel {max(dc['pixel']):.3g}, row {max(dc['row']):.3g}",
    }


def _dithers(tables: Tables) -> list[tuple[str, Array]]:
    name, stages = tables.profile.name, tables.pipeline.stages
    found = [(s.name, table) for s in stages if (table := s.dither_table()) is not None]
    return [(f"{name}: {stage}" if len(found) > 1 else name, table) for stage, table in found]


def _runs_text(runs: list[list[int]], most: int = _MAX_RUNS) -> str:
    words = [f"{first}-{last}" if last > first else str(first) for first, last in runs[:most]]
    more = f" and {len(runs) - most} more" if len(runs) > most else ""
    return ", ".join(words) + more if runs else "none"


def _strongest(greys: list[int], figures: list[float]) -> str:
    worst = [
        index for index in np.argsort(-np.array(figures), kind="stable")[:5] if figures[index] > 1
    ]
    return ", ".join(str(greys[index]) for index in worst) or "none"
