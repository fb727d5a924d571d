"""The report's plots, from the figures of `panel_figures`."""

import io
from collections.abc import Iterator
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from emulator._analysis.pages import data_uri
from emulator._base.arrays import Array
from emulator._base.fields import D65, SRGB_PRIMARIES
from emulator._base.inversion import scheme_name
from emulator._base.names import CHANNELS

Panels = list[dict[str, Any]]

STYLE: Any = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "figure.constrained_layout.use": True,
    "font.size": 9,
    "grid.color": "#e4e8ec",
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "text.parse_math": False,  # A $ in a profile's name is just a $.
}
_COLOURS = ("#1f5fbf", "#d9541e", "#1a8f5a", "#8a49b8", "#b8860b", "#17a2b8", "#c2387a", "#555555")
_REFERENCE: Any = {"color": "#333333", "linestyle": "--", "linewidth": 0.9}
_END_GREYS = 12
_SHOWN_FRAMES, _SHOWN_RESIDUES, _SHOWN_SIDE = 16, 7, 16


def luminance(panels: Panels) -> str:
    figure, (whole, dark, bright) = _figure(1, 3, 3.3)
    for panel, colour in _coloured(panels):
        greys = np.array(panel["greys"])
        ends = ((whole, slice(None)), (dark, slice(_END_GREYS)), (bright, slice(-_END_GREYS, None)))
        for axes, part in ends:
            shown, target = (
                100 * np.array(panel[key])[part] / panel["white_nits"]
                for key in ("luminance", "target_luminance")
            )
            axes.plot(
                greys[part], shown, color=colour, marker="" if axes is whole else "o", markersize=3
            )
            axes.plot(greys[part], target, **(_REFERENCE | {"color": colour}))
    for axes, title in ((whole, "Whole ramp"), (dark, "Near black"), (bright, "Near white")):
        axes.set(title=title, xlabel="grey", ylabel="luminance, % of white")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    return _finished(figure, panels)


def colour(panels: Panels) -> str:
    figure, (errors, greys, gamut) = _figure(1, 3, 3.6)
    for panel, shade in _coloured(panels):
        ordered = np.sort(panel["color"]["delta_e"])
        errors.plot(np.linspace(0, 100, len(ordered)), ordered, color=shade)
        offset = 1000 * (np.array(panel["grey_xy"]) - D65)
        greys.plot(panel["greys"], offset[:, 0].round(6), color=shade)
        greys.plot(panel["greys"], offset[:, 1].round(6), color=shade, linestyle=":")
        gamut.plot(*np.array(panel["color"]["primaries"])[[0, 1, 2, 0]].T, color=shade)
    gamut.plot(*np.array(SRGB_PRIMARIES)[[0, 1, 2, 0]].T, **_REFERENCE)
    errors.set(title="Error against sRGB", xlabel="% of colours", ylabel="ΔE2000", ylim=(0, None))
    greys.set(
        title="White point: x solid, y dotted", xlabel="grey", ylabel="offset from D65, × 0.001"
    )
    greys.set_ylim(min(-2, greys.get_ylim()[0]), max(2, greys.get_ylim()[1]))
    gamut.set(title="Gamut, with sRGB dashed", xlabel="x", ylabel="y", aspect="equal")
    return _finished(figure, panels)


def flicker(panels: Panels) -> str:
    figure, both = _figure(1, 2, 3.3, sharey=True)
    for axes, key, title in zip(
        both, ("pixel", "field"), ("The worst pixel", "The whole field"), strict=True
    ):
        for panel, shade in _coloured(panels):
            axes.plot(
                panel["greys"],
                panel["flicker"][key],
                ".",
                color=shade,
                markersize=3.5,
                clip_on=False,
            )
        axes.axhline(1, **_REFERENCE)
        axes.set_yscale("symlog", linthresh=0.1, linscale=0.5)
        axes.yaxis.set_major_formatter("{x:g}")
        axes.set(title=title, xlabel="grey")
    both[0].set(ylabel="flicker, in thresholds", ylim=(0, max(2, both[0].get_ylim()[1])))
    return _finished(figure, panels)


def spectra(panels: Panels) -> str:
    figure, grid = _figure(len(panels), 2, 0.4 + 1.7 * len(panels), squeeze=False)
    shades = mpl.colormaps["magma_r"].with_extremes(under="white", bad="white")
    for panel, row in zip(panels, grid, strict=True):
        hz, greys = panel["flicker"]["hz"], panel["greys"]
        for axes, key in zip(row, ("pixel", "field"), strict=True):
            extent = (-0.5, greys[-1] + 0.5, hz[0] / 2, hz[-1] + hz[0] / 2)
            values = 100 * np.array(panel["flicker"][f"{key}_spectrum"]).T
            image = axes.imshow(
                values,
                shades,
                LogNorm(0.01, 30),
                aspect="auto",
                origin="lower",
                extent=extent,
                interpolation="nearest",
            )
            axes.set(
                title=f"{_label(panel)}: {key}", ylabel="Hz", yticks=hz[::-1][:: -(-len(hz) // 4)]
            )
            axes.grid(False)
            if not values.any():
                axes.text(0.5, 0.5, "no flicker at any grey", ha="center", transform=axes.transAxes)
    for axes in grid[-1]:
        axes.set_xlabel("grey")
    figure.colorbar(
        image, ax=grid, label="amplitude, % of mean", format="{x:g}", aspect=12 * len(panels)
    )
    return _finished(figure)


def dc(panels: Panels) -> str:
    rows = max(len(panel["dc"]) for panel in panels)
    figure, grid = _figure(rows, len(panels), 1.5 * rows, squeeze=False, sharex="col", sharey=True)
    for (panel, shade), column in zip(_coloured(panels), grid.T, strict=True):
        own = scheme_name(panel["profile"]["panel"]["inversion"])
        for axes, (scheme, values) in zip(column, panel["dc"].items(), strict=False):
            axes.fill_between(
                panel["greys"], values["pixel"], step="mid", color="#cfd5dc", linewidth=0
            )
            axes.fill_between(panel["greys"], values["row"], step="mid", color=shade, linewidth=0)
            in_use = " (in use)" if scheme == own else ""
            axes.set_title(f"{_label(panel)}: {scheme}{in_use}, worst row {max(values['row']):.3g}")
        column[-1].set_xlabel("grey")
    grid[0, 0].set_ylim(0, 0.55)
    figure.supylabel("DC, in drive steps", fontsize=9)
    return _finished(figure)


def grilles(panels: Panels) -> str | None:
    if not (panels := [panel for panel in panels if panel["grilles"]]):
        return None
    figure, row = _figure(1, len(panels), 3.2, squeeze=False, sharey=True)
    for panel, axes in zip(panels, row[0], strict=True):
        for method, shade in zip(("luminance-ratio", "average"), _COLOURS, strict=False):
            percent = 100 * np.array(panel["grilles"][method])
            axes.plot(
                panel["grilles"]["cycles_per_pixel"], percent, "o-", color=shade, label=method
            )
        for level, name in ((25, "enough for pictures"), (50, "enough for text")):
            axes.axhline(level, **_REFERENCE)
            axes.text(0.5, level + 2, name, ha="right")
        axes.set(title=_label(panel), xlabel="cycles per source pixel")
    row[0, 0].set_ylabel("contrast modulation, %")
    figure.legend(*row[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return _finished(figure)


def tiles(table: Array) -> str | None:
    """Raised subpixels light up in their own colour, so white is all three."""
    if table.shape[1] == 1:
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
    return _finished(figure)


def _figure(rows: int, columns: int, height: float, **options: Any) -> tuple[Figure, Any]:
    figure = Figure((max(11.5, 3 * columns), height))
    return figure, figure.subplots(rows, columns, **options)


def _coloured(panels: Panels) -> Iterator[tuple[dict[str, Any], str]]:
    return ((panel, _COLOURS[index % len(_COLOURS)]) for index, panel in enumerate(panels))


def _label(panel: dict[str, Any]) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in panel["name"][:30])


def _finished(figure: Figure, legend_of: Panels | None = None) -> str:
    if legend_of:
        lines = [
            mpl.lines.Line2D([], [], color=shade, linewidth=3) for _, shade in _coloured(legend_of)
        ]
        figure.legend(
            lines, [f" {_label(panel)}" for panel in legend_of], loc="outside upper right", ncols=6
        )
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=160, metadata={"Software": None})
    return data_uri(picture.getvalue())
