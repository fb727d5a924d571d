"""Draws the report's pictures of mura."""

import numpy as np
from matplotlib.figure import Figure

from emulator._analysis.plotting import figure_uri, printable
from emulator._analysis.report.plots import Panels
from emulator._analysis.report.uniformity import NINE_POINTS, PLACES

_NARROWEST_PERCENT = 2
"""The colours reach at least this far from the mean, so that an even field looks even."""


def uniformity(panels: Panels) -> str | None:
    """Draw a row of greys for each uneven panel. The panels share a scale for each grey."""
    uneven = [each for each in panels if _is_uneven(each["uniformity"]["area_percent"])]
    if not uneven:
        return None
    nits = np.array([each["uniformity"]["area_nits"] for each in uneven])
    means = nits.mean(axis=(2, 3), keepdims=True)
    percents = 100 * nits / np.where(means > 0, means, np.nan) - 100
    figure = Figure((11.5, 0.65 + 1.65 * len(uneven)))
    grid = figure.subplots(*nits.shape[:2], squeeze=False)
    half_step = (PLACES[1] - PLACES[0]) / 2
    near, far = PLACES[0] - half_step, PLACES[-1] + half_step
    for grey, column in enumerate(grid.T):
        reach = np.nanmax(np.abs(percents[:, grey]), initial=_NARROWEST_PERCENT)
        for axes, panel, values in zip(column, uneven, percents[:, grey], strict=True):
            section = panel["uniformity"]
            image = axes.imshow(
                values,
                cmap="RdBu_r",
                vmin=-reach,
                vmax=reach,
                extent=(near, far, far, near),
                interpolation="bilinear",
                aspect=np.clip(section["size"][1] / section["size"][0], 0.25, 2),
            )
            axes.plot(*np.meshgrid(NINE_POINTS, NINE_POINTS), "k+", markersize=4, mew=0.6)
            ratio = section["area_percent"][grey]
            words = "no light" if ratio is None else f"{ratio:.1f}%"
            axes.set(title=f"Grey {section['greys'][grey]}: {words}", xticks=[], yticks=[])
            axes.set_ylabel("" if grey else printable(panel["name"]))
            axes.spines[:].set(visible=True, color="#999999")
        figure.colorbar(image, ax=column, location="bottom", format="{x:g}%", aspect=16, shrink=0.9)
    return figure_uri(figure)


def _is_uneven(percents: list[float | None]) -> bool:
    return any(each is not None and each < 100 for each in percents)
