"""Draws the report's plots from `panel_figures`.

Each is a data URI, or None if it would be empty.
"""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, SymmetricalLogLocator

from emulator._analysis.plotting import (
    REFERENCE,
    error_axes,
    figure_uri,
    gamut_axes,
    grid_of,
    printable,
    with_pens,
)
from emulator._analysis.report.layout_grilles import DIRECTIONS
from emulator._base.arrays import Array
from emulator._base.fields import SRGB_PRIMARIES
from emulator._base.names import CHANNELS
from emulator._colour.difference import P3_PRIMARIES
from emulator._panel.inversion import scheme_name

Panels = list[dict[str, Any]]

_END_GREYS = 12
_SHOWN_FRAMES, _SHOWN_RESIDUES, _SHOWN_SIDE = 16, 7, 16
_NEUTRAL_UV = 1e-5
_FAINTEST_PERCENT = 0.01
_GRILLE_PENS = {
    "white": ("#b4bac2", 12),
    "red": ("#d1352b", 9),
    "green": ("#2f9e44", 6),
    "blue": ("#2456c9", 3),
}


def luminance(panels: Panels) -> str:
    figure, ((whole, dark, bright),) = grid_of(1, 3, 3.3)
    ends = ((whole, slice(None)), (dark, slice(_END_GREYS)), (bright, slice(-_END_GREYS, None)))
    for axes, part in ends:
        for key in ("luminance", "target_luminance"):
            for panel, pen in with_pens(panels):
                percent = 100 * np.array(panel[key])[part] / panel["white_nits"]
                style = pen | {"marker": "" if axes is whole else "o"}
                axes.plot(
                    panel["greys"][part], percent, **style if key == "luminance" else REFERENCE
                )
    for axes, title in ((whole, "Whole ramp"), (dark, "Near black"), (bright, "Near white")):
        axes.set(title=title, xlabel="grey", ylabel="luminance, % of white")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    return figure_uri(figure, names_of(panels))


def tone(panels: Panels) -> str:
    has_gamma = not all(panel["pq"] for panel in panels)
    figure, ((*gammas, steps),) = grid_of(1, 1 + has_gamma, 3.3)
    for gamma in gammas:
        for panel, pen in with_pens(panels):
            gamma.plot(panel["greys"], np.array(panel["gamma"], float), **pen)
        typical = [panel["summary"]["gamma"] or 2.2 for panel in panels]
        gamma.set(title="Gamma", xlabel="grey", ylim=(min(typical) - 0.6, max(typical) + 0.6))
    for panel, pen in with_pens(panels):
        steps.plot(panel["greys"], np.array(panel["step_percent"], float), "o", **pen)
    steps.axhline(0, **REFERENCE)
    steps.set_yscale("symlog", linthresh=1)
    largest = max(each or 0 for panel in panels for each in panel["step_percent"])
    ticks = (1, 2, 5) if largest < 1000 else (1,)
    steps.yaxis.set_major_locator(SymmetricalLogLocator(linthresh=1, base=10, subs=ticks))
    steps.yaxis.set_major_formatter("{x:g}")
    steps.autoscale(axis="y")
    steps.set(title="Step from the grey below", xlabel="grey", ylabel="% of luminance")
    return figure_uri(figure, names_of(panels))


def colour(panels: Panels) -> str:
    figure, ((errors, gamut),) = grid_of(1, 2, 3.8)
    error_axes(errors, [panel["color"]["delta_e"] for panel in panels], "sRGB")
    triangles = [np.array(panel["color"]["primaries"], float) for panel in panels]
    gamut_axes(gamut, triangles, {"sRGB": SRGB_PRIMARIES, "P3": P3_PRIMARIES})
    return figure_uri(figure, names_of(panels))


def greys(panels: Panels) -> str | None:
    if all(max(each or 0 for each in panel["grey_delta_uv"]) < _NEUTRAL_UV for panel in panels):
        return None
    has_cct = any(any(panel["grey_cct"]) for panel in panels)
    figure, (row,) = grid_of(1, 1 + has_cct, 3.3)
    plotted = (("grey_delta_uv", "Distance from white", "Δu′v′"), ("grey_cct", "CCT", "K"))
    for axes, (key, title, unit) in zip(row, plotted, strict=False):
        for panel, pen in with_pens(panels):
            axes.plot(panel["greys"], np.array(panel[key], float), **pen)
        axes.set(title=title, xlabel="grey", ylabel=unit)
    return figure_uri(figure, names_of(panels))


def flicker(panels: Panels) -> str | None:
    titles = {"pixel": "The worst pixel", "field": "The whole field"}
    if not (keys := [key for key in titles if any(any(each["flicker"][key]) for each in panels)]):
        return None
    figure, (row,) = grid_of(1, len(keys), 3.3, sharey=True)
    for axes, key in zip(row, keys, strict=True):
        for panel, pen in with_pens(panels):
            axes.plot(panel["greys"], panel["flicker"][key], "o", clip_on=False, **pen)
        axes.axhline(1, **REFERENCE)
        axes.set_yscale("symlog", linthresh=0.1, linscale=0.5)
        axes.yaxis.set_major_formatter("{x:g}")
        axes.set(title=titles[key], xlabel="grey")
    row[0].set(ylabel="flicker, in thresholds", ylim=(0, max(2, row[0].get_ylim()[1])))
    return figure_uri(figure, names_of(panels))


def spectra(panels: Panels) -> str | None:
    found = [
        (panel, key, values)
        for panel in panels
        for key in ("pixel", "field")
        if (values := 100 * np.array(panel["flicker"][f"{key}_spectrum"]).T).max()
        > _FAINTEST_PERCENT
    ]
    if not found:
        return None
    figure, cells = _cells(len(found), 1.9)
    shades = mpl.colormaps["magma_r"].with_extremes(under="white", bad="white")
    for axes, (panel, key, values) in zip(cells, found, strict=True):
        hz = panel["flicker"]["hz"]
        image = axes.imshow(
            values,
            shades,
            LogNorm(_FAINTEST_PERCENT, 30),
            aspect="auto",
            origin="lower",
            extent=(-0.5, panel["greys"][-1] + 0.5, hz[0] / 2, hz[-1] + hz[0] / 2),
            interpolation="nearest",
        )
        title, ticks = f"{printable(panel['name'])}: {key}", hz[::-1][:: -(-len(hz) // 4)]
        axes.set(title=title, xlabel="grey", ylabel="Hz", yticks=ticks)
        axes.grid(False)
    figure.colorbar(image, ax=cells, label="amplitude, % of mean", format="{x:g}", aspect=15)
    return figure_uri(figure)


def dc(panels: Panels) -> str | None:
    """Plot the DC of each grey. Schemes under which the rows carry the same DC share a plot."""
    found: dict[tuple[int, tuple[float, ...]], list[str]] = {}
    for index, panel in enumerate(panels):
        own = scheme_name(panel["profile"]["panel"]["inversion"])
        for scheme, values in panel["dc"].items():
            if any(values["pixel"]):
                name = f"{scheme} (in use)" if scheme == own else scheme
                found.setdefault((index, tuple(values["row"])), []).append(name)
    if not found:
        return None
    figure, cells = _cells(len(found), 1.9)
    colours = [pen["color"] for _, pen in with_pens(panels)]
    for axes, ((index, rows), schemes) in zip(cells, found.items(), strict=True):
        panel = panels[index]
        pixels = panel["dc"]["frame"]["pixel"]
        axes.fill_between(panel["greys"], rows, step="mid", color=colours[index], linewidth=0)
        axes.plot(panel["greys"], pixels, "o", color="#333333", markersize=1.5, clip_on=False)
        title = f"{printable(panel['name'])}: {', '.join(schemes)}; worst row {max(rows):.3g}"
        axes.set(title=title, xlabel="grey", ylabel="drive steps", ylim=(0, max(0.55, *pixels)))
    return figure_uri(figure)


def transitions(panels: Panels) -> str | None:
    units = {"ms": "10% to 90%, in ms", "overshoot": "overshoot, in % of the step"}
    found = [
        (panel, key, values)
        for panel in panels
        for key in units
        if np.nan_to_num(values := np.array(panel["transitions"][key], float)).any()
    ]
    if not found:
        return None
    figure, cells = _cells(len(found), 3)
    for axes, (panel, key, values) in zip(cells, found, strict=True):
        most = max(np.nanmax(other) for _, same, other in found if same == key)
        axes.imshow(
            values, "Blues" if key == "ms" else "Oranges", vmin=0, vmax=1.6 * most, aspect="auto"
        )
        for (row, column), value in np.ndenumerate(values):
            axes.text(
                column, row, "" if np.isnan(value) else f"{value:.1f}", ha="center", va="center"
            )
        places, labels = range(len(values)), panel["transitions"]["greys"]
        axes.set(xticks=places, xticklabels=labels, yticks=places, yticklabels=labels)
        axes.set(title=f"{printable(panel['name'])}: {units[key]}", xlabel="to", ylabel="from")
        axes.grid(False)
    return figure_uri(figure)


def grilles(panels: Panels) -> str | None:
    if not (panels := [panel for panel in panels if panel["grilles"]]):
        return None
    figure, cells = _cells(len(panels), 3.2)
    methods = ("luminance-ratio", "average")
    for panel, axes in zip(panels, cells, strict=True):
        for method, pen in with_pens(methods):
            percent = 100 * np.array(panel["grilles"][method])
            axes.plot(panel["grilles"]["cycles_per_pixel"], percent, "o-", **pen)
        for level, name in ((25, "enough for pictures"), (50, "enough for text")):
            axes.axhline(level, **REFERENCE)
            axes.text(0.5, level + 2, name, ha="right")
        axes.set(xlabel="cycles per source pixel", ylabel="contrast modulation, %")
        axes.set_title(printable(panel["name"]))
    return figure_uri(figure, methods)


def layout_grilles(panels: Panels) -> str | None:
    """Plot each colour with a mark of its own size, so that equal curves can all be seen."""
    found = [(each, lines) for each in panels if each["layout_grilles"] for lines in DIRECTIONS]
    if not found:
        return None
    figure, cells = _cells(len(found), 3)
    for (panel, lines), axes in zip(found, cells, strict=True):
        section = panel["layout_grilles"]
        for name, (colour, size) in _GRILLE_PENS.items():
            percent = 100 * np.array(section[lines][name])
            pen = {"color": colour, "markersize": size, "linewidth": size / 4, "label": name}
            axes.plot(section["cycles_per_pixel"], percent, "o-", **pen)
        axes.set(xlabel="cycles per source pixel", ylabel="contrast modulation, %")
        axes.set_ylim(min(0, axes.get_ylim()[0]), 106)
        axes.set_title(f"{printable(panel['name'])}: {lines}")
        axes.legend(loc="lower left", ncols=2)
    return figure_uri(figure)


def tiles(table: Array) -> str | None:
    """Draw an FRC table.

    A raised subpixel lights up in its own colour, so white means all three.
    """
    if not table.any():
        return None
    count = table.shape[1]
    residues = np.unique(np.linspace(1, count - 1, _SHOWN_RESIDUES).round().astype(int))
    raised = table[:_SHOWN_FRAMES, residues, :3, :_SHOWN_SIDE, :_SHOWN_SIDE]
    frames, _, _, rows, columns = raised.shape
    cell = max(4, 32 // max(rows, columns))
    shades = np.where(raised, 0.97, 0.12).repeat(cell, axis=3).repeat(cell, axis=4)
    framed: Array = np.pad(shades, ((0, 0),) * 3 + ((1, 1),) * 2, constant_values=0.45)
    framed = np.pad(framed, ((0, 0),) * 3 + ((4, 4),) * 2, constant_values=1)
    picture = framed.transpose(1, 3, 0, 4, 2).reshape(len(residues) * framed.shape[3], -1, 3)
    inch = min(0.62 / max(framed.shape[3:]), 10.5 / picture.shape[1])
    figure = Figure((max(3.5, 0.8 + inch * picture.shape[1]), 0.9 + inch * picture.shape[0]))
    axes = figure.subplots()
    aspect = framed.shape[3] / framed.shape[4]
    axes.imshow(
        picture,
        extent=(-0.5, frames - 0.5, len(residues) - 0.5, -0.5),
        aspect=aspect,
        interpolation="nearest",
    )
    axes.set(
        xlabel="frame",
        ylabel="residue",
        xticks=range(frames),
        yticks=range(len(residues)),
        yticklabels=residues,
    )
    cropped = frames < len(table) or (rows, columns) != table.shape[3:] or len(residues) < count - 1
    axes.set_title(f"{CHANNELS[:3]} raised" + (", part of the table" if cropped else ""))
    axes.grid(False)
    axes.spines[:].set_visible(False)
    return figure_uri(figure)


def _cells(count: int, height: float) -> tuple[Figure, list[Any]]:
    """Return a figure with `count` axes, two in a row."""
    rows = -(-count // 2)
    figure, grid = grid_of(rows, min(2, count), rows * height)
    for spare in grid.ravel()[count:]:
        spare.remove()
    return figure, list(grid.ravel()[:count])


def names_of(panels: Panels) -> list[str]:
    return [panel["name"] for panel in panels]
