"""Draws the report's plots of windows, of the halo and of a clip. Each is a data URI, or None."""

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from emulator._analysis.plotting import figure_uri, grid_of, with_pens
from emulator._analysis.report.plots import Panels, names_of

_SAME_LIGHT = 0.005
_DECADES = 5
"""How many powers of ten a plot of dark shades shows, below its brightest value."""


def windows(panels: Panels) -> str | None:
    if not any(
        _varies(each["windows"][key]) for each in panels for key in ("peak_nits", "black_nits")
    ):
        return None
    figure, ((peak, black),) = grid_of(1, 2, 3.3)
    percents = panels[0]["windows"]["percent"]
    plotted = (
        (peak, "peak_nits", "White in the middle of the window"),
        (black, "black_nits", "Black in the corners"),
    )
    for axes, key, title in plotted:
        for panel, pen in with_pens(panels):
            axes.plot(percents, np.array(panel["windows"][key], float), "o-", **pen)
        axes.set(title=title, xscale="log", xlabel="window, % of the area", ylabel="cd/m²")
        axes.set_xticks(percents, map(str, percents))
        axes.set_xlim(0.8 * percents[0], 1.25 * percents[-1])
        axes.minorticks_off()
    peak.set_ylim(0, 1.08 * max(panel["summary"]["peak_nits"] for panel in panels))
    _scale_for_darks(black)
    return figure_uri(figure, names_of(panels))


def halo(panels: Panels) -> str | None:
    if not any(panel["halo"]["glow_nits"] for panel in panels):
        return None
    figure, ((black, glow),) = grid_of(1, 2, 3.3)
    for panel, pen in with_pens(panels):
        distances, nits = panel["halo"]["distance_percent"], np.array(panel["halo"]["nits"])
        black.plot(distances, nits, **pen)
        glow.plot(distances, (nits - panel["halo"]["edge_nits"]).clip(0), clip_on=False, **pen)
    for axes, title in ((black, "Black beside a white box"), (glow, "The halo alone")):
        axes.set(title=title, ylabel="cd/m²", xlim=(0, None))
        axes.set_xlabel("distance from the box, % of the picture's width")
    glow.set_ylim(0, None)
    _scale_for_darks(black)
    return figure_uri(figure, names_of(panels))


def clip(panels: Panels) -> str | None:
    source = panels[0]["source"]
    if source is None or source["is_still"]:
        return None
    figure, (row,) = grid_of(1, 2, 3.3)
    plotted = (
        ("backlight_power_percent", "Power of the backlight", "% of full power"),
        ("clipped_percent", "Clipped pixels", "% of the pixels"),
    )
    for axes, (key, title, unit) in zip(row, plotted, strict=True):
        for panel, pen in with_pens(panels):
            values = panel["source"][key]
            axes.plot(values, "-" if len(values) > 1 else "o", clip_on=False, **pen)
        most = max(max(panel["source"][key]) for panel in panels)
        axes.set(title=title, xlabel="frame", ylabel=unit, ylim=(0, 1.08 * most or 1))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure_uri(figure, names_of(panels))


def _varies(nits: list[float | None]) -> bool:
    measured = [each for each in nits if each is not None]
    return min(measured) < (1 - _SAME_LIGHT) * max(measured)


def _scale_for_darks(axes: Any) -> None:
    """Use a logarithmic scale if the values span over a decade. It turns linear near no light."""
    values = np.concatenate([line.get_ydata() for line in axes.lines])
    least, most = np.nanmin(values), np.nanmax(values)
    if most <= 10 * least:
        axes.set_ylim(0, 1.08 * most or 1)
        return
    top = np.ceil(np.log10(1.1 * most))
    linear_below = 10 ** max(top - _DECADES, np.floor(np.log10(least)) if least else -np.inf)
    axes.set_yscale("symlog", linthresh=linear_below, linscale=0.5)
    axes.set_ylim(0, 10**top)
    axes.yaxis.set_major_formatter(
        lambda nits, _: np.format_float_positional(nits, 1, fractional=False, trim="-")
    )
