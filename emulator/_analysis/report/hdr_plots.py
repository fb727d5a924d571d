"""Draws how closely the panels that take PQ follow it."""

import numpy as np

from emulator._analysis.plotting import REFERENCE, figure_uri, grid_of, with_pens
from emulator._analysis.report.plots import Panels, names_of

_DARKEST_NITS = 0.01


def pq(panels: Panels) -> str | None:
    if not any(panel["pq"] for panel in panels):
        return None
    figure, ((light, ratio),) = grid_of(1, 2, 3.5)
    for panel, pen in with_pens(panels):
        if not panel["pq"]:
            continue
        greys, target = np.array(panel["greys"]), np.array(panel["target_luminance"])
        is_shown = target >= _DARKEST_NITS
        curves = [(panel["pq"]["luminance_without_limiter"], "-")]
        curves += [(panel["luminance"], ":")] * panel["pq"]["has_limiter"]
        for nits, line in curves:
            shown = np.array(nits)[is_shown]
            light.plot(greys[is_shown], shown, line, **pen)
            ratio.plot(greys[is_shown], 100 * shown / target[is_shown], line, **pen)
        light.plot(greys[is_shown], target[is_shown], **REFERENCE)
    light.set(title="Luminance", xlabel="grey", ylabel="cd/m²", yscale="log")
    light.set_ylim(_DARKEST_NITS, None)
    light.yaxis.set_major_formatter("{x:g}")
    ratio.axhline(100, **REFERENCE)
    ratio.set(title="Against PQ", xlabel="grey", ylabel="% of the target", ylim=(0, 150))
    return figure_uri(figure, names_of(panels))
