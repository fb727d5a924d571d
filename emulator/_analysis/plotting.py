"""The style and the helpers that the plots of all pages share."""

import io
from collections.abc import Iterator, Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from emulator._analysis.pages import data_uri

STYLE: Any = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "figure.constrained_layout.use": True,
    "font.size": 9,
    "grid.color": "#e4e8ec",
    "legend.frameon": False,
    "text.parse_math": False,  # A $ in a profile's name is just a $.
}
REFERENCE: Any = {"color": "#111111", "linestyle": "--", "linewidth": 0.7}

_COLOURS = ("#1f5fbf", "#f08030", "#1a8f5a", "#c9a0ff", "#8a6508", "#17c2d8", "#c2387a", "#999999")


def pens(count: int) -> list[dict[str, Any]]:
    """Return a style for each curve. Each is finer than the last, so coinciding curves all show."""
    step = min(1.8, 6 / max(1, count - 1))
    widths = [1.3 + step * (count - 1 - index) for index in range(count)]
    return [
        {"color": _COLOURS[index % len(_COLOURS)], "linewidth": width, "markersize": 1.5 + width}
        for index, width in enumerate(widths)
    ]


def with_pens(items: Sequence[Any]) -> Iterator[tuple[Any, dict[str, Any]]]:
    return zip(items, pens(len(items)), strict=True)


def grid_of(rows: int, columns: int, height: float, **options: Any) -> tuple[Figure, Any]:
    """Return a figure and its axes as [row, column]. A figure of one column is narrower."""
    figure = Figure((11.5 if columns > 1 else 7.5, height))
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def printable(name: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in name[:30])


def figure_uri(figure: Figure, names: Sequence[str] = ()) -> str:
    """Return the figure as a PNG data URI, with a legend that gives these names to the pens."""
    if names:
        lines = [Line2D([], [], color=pen["color"], linewidth=3) for pen in pens(len(names))]
        labels = [f" {printable(name)}" for name in names]
        figure.legend(lines, labels, loc="outside upper right", ncols=6)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=160, metadata={"Software": None})
    return data_uri(picture.getvalue())


def gamut_axes(axes: Any, triangles: Sequence[Any], standards: dict[str, Any]) -> None:
    """Plot gamuts, each three (x, y) corners. The first standard is dashed, the second dotted."""
    for corners, pen in with_pens(triangles):
        axes.plot(*zip(*corners, corners[0], strict=True), **pen)
    lines = []
    for (name, corners), style in zip(standards.items(), ("dashed", "dotted"), strict=False):
        axes.plot(*zip(*corners, corners[0], strict=True), **REFERENCE | {"linestyle": style})
        lines.append(f"{name} {style}")
    axes.set(title=f"Gamut: {', '.join(lines)}", xlabel="x", ylabel="y", aspect="equal")


def error_axes(axes: Any, errors: Sequence[Any], target: str) -> None:
    for each, pen in with_pens(errors):
        axes.plot([100 * n / (len(each) - 1) for n in range(len(each))], sorted(each), **pen)
    axes.set(
        title=f"Error against {target}", xlabel="% of colours", ylabel="ΔE2000", ylim=(0, None)
    )
