"""Draws the waveform of the whole field, and its four figures for every grey."""

from typing import Any

import numpy as np

from emulator._analysis.plotting import figure_uri, grid_of, printable, with_pens
from emulator._analysis.report.plots import Panels, names_of

_MOST_PULSES, _CLOSE_UP_PULSES = 48, 4
_TITLES = {
    "percent_flicker": "Percent flicker",
    "flicker_index": "Flicker index",
    "svm": "SVM",
    "jeita_db": "JEITA, in dB",
}


def is_steady(panel: dict[str, Any]) -> bool:
    return not any(panel["temporal_light"]["percent_flicker"])


def waveforms(panels: Panels) -> str | None:
    """Plot each panel's cycle. Pulses that are too many to tell apart get a close-up beside it."""
    shown = [(panel, pen["color"]) for panel, pen in with_pens(panels) if not is_steady(panel)]
    if not shown:
        return None
    figure, grid = grid_of(len(shown), 2, 2.2 * len(shown), width_ratios=(3, 1))
    for (panel, colour), (whole, close_up) in zip(shown, grid, strict=True):
        waveform = panel["waveform"]
        ms, nits, hz = np.array(waveform["ms"]), np.array(waveform["nits"]), waveform["pulse_hz"]
        title = f"{printable(panel['name'])}: grey {waveform['grey']}"
        title += "" if waveform["is_whole"] else ", the start of the cycle"
        if hz and hz * ms[-1] / 1000 > _MOST_PULSES:
            whole.fill_between(ms[nits > 0], nits[nits > 0], color=colour, alpha=0.4, linewidth=0)
            is_early = ms <= _CLOSE_UP_PULSES * 1000 / hz * (1 + 1e-6)
            close_up.plot(ms[is_early], nits[is_early], color=colour, linewidth=1.3)
            close_up.set(title="The first pulses", xlabel="ms")
            title += f", with {hz:,g} pulses a second in the shaded area"
        else:
            close_up.remove()
            whole.set_subplotspec(whole.get_gridspec()[whole.get_subplotspec().rowspan.start, :])
            whole.plot(ms, nits, color=colour, linewidth=1.3, clip_on=False)
        whole.set(title=title, xlabel="ms", ylabel="cd/m²", xlim=(0, ms[-1]))
    return figure_uri(figure)


def temporal_light(panels: Panels) -> str | None:
    if all(map(is_steady, panels)):
        return None
    figure, (row,) = grid_of(1, len(_TITLES), 2.8)
    for axes, (key, title) in zip(row, _TITLES.items(), strict=True):
        for panel, pen in with_pens(panels):
            values = np.array(panel["temporal_light"][key], float)
            axes.plot(panel["greys"], values, "o", clip_on=False, **pen)
        axes.set(title=title, xlabel="grey")
        if key != "jeita_db":
            axes.set_ylim(0, 1.05 * axes.dataLim.ymax or 1)
    return figure_uri(figure, names_of(panels))
