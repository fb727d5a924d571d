"""Measures how even a flat field is, by moving the meter over the whole panel.

The meter's patch holds whole tiles of the dither, and its light is averaged over a cycle. So FRC
does not count as mura.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from emulator._analysis.report.meter import patch
from emulator._analysis.report.sizes import has_users_stage, known_tile, uniformity_size
from emulator._analysis.report.stills import panel_for, picture_of, still_blocks
from emulator._base.arrays import Array, rounded
from emulator._base.picture import Picture
from emulator._colour.difference import uv_prime
from emulator._profile.compiled import CompiledProfile
from emulator._render.reference.block import Block
from emulator._render.reference.chain import bands
from emulator._render.timeline import Backend, Panel

GREY_PERCENTS = (0, 10, 25, 50, 100)
"""The greys that are measured, as percentages of white's code."""
PLACES = np.arange(1, 40) / 40
"""The centres of the patches along each side, as shares of it. They are half a patch apart."""
NINE_POINTS = (0.1, 0.5, 0.9)

_MEASURES = {"uniformity_percent": "nine_point_percent", "area_uniformity_percent": "area_percent"}
"""For each kind of single figure, the list in the report's section that it comes from."""
UNIFORMITY_FIGURES = (
    *(f"{name}{end}" for name in _MEASURES for end in ("", *(f"_{n}" for n in GREY_PERCENTS))),
    "uniformity_delta_uv",
)

_DRIVE_BYTES = 512 << 20
_DECIMALS = 9


def uniformity_figures(compiled: CompiledProfile) -> dict[str, Any]:
    """Return the report's section `uniformity`. Its lists have an entry for each grey."""
    greys = rounded(np.array(GREY_PERCENTS) * compiled.pipeline.input.maximum / 100).tolist()
    section: dict[str, Any] = {"percent": list(GREY_PERCENTS), "greys": greys}
    if compiled.light.maps or has_users_stage(compiled):
        width, height = uniformity_size(compiled)
        with panel_for(compiled) as panel:
            fields = (np.broadcast_to(grey, (height, width, 3)) for grey in greys)
            found = [_figures(_readings(panel, picture_of(each, compiled))) for each in fields]
        section["size"] = [width, height]
    else:  # Nothing could make it uneven.
        even = dict.fromkeys(_MEASURES.values(), 100.0) | {"delta_uv": 0.0}
        found = [even | dict.fromkeys(("nine_point_nits", "area_nits"))] * len(greys)
        section["size"] = None
    return section | {key: [each[key] for each in found] for key in found[0]}


def uniformity_summary(section: dict[str, Any]) -> dict[str, float | None]:
    """Return each of `UNIFORMITY_FIGURES`. The worst of the greys leaves black out."""
    figures: dict[str, float | None] = {}
    for name, key in _MEASURES.items():
        figures[name] = None if None in section[key][1:] else min(section[key][1:])
        pairs = zip(section["percent"], section[key], strict=True)
        figures |= {f"{name}_{percent}": value for percent, value in pairs}
    shifts = section["delta_uv"][1:]
    return figures | {"uniformity_delta_uv": None if None in shifts else max(shifts)}


def uniformity_left_out(section: dict[str, Any]) -> dict[str, str]:
    missing = [name for name, value in uniformity_summary(section).items() if value is None]
    return dict.fromkeys(missing, "A grey gives no light where its uniformity is measured.")


def _figures(xyz: Array) -> dict[str, Any]:
    """Describe one grey, given the (places down, places across, 3) readings of the meter."""
    nits, points = xyz[..., 1], np.searchsorted(PLACES, NINE_POINTS)
    nine = nits[np.ix_(points, points)]
    return {
        "nine_point_percent": _least_over_most(nine),
        "area_percent": _least_over_most(nits),
        "delta_uv": _widest_shift(uv_prime(xyz[nits > 0])),
        "nine_point_nits": nine.tolist(),
        "area_nits": [[float(f"{each:.5g}") for each in row] for row in nits],
    }


def _least_over_most(nits: Array) -> float | None:
    return round(100 * float(nits.min() / nits.max()), _DECIMALS) if nits.any() else None


def _widest_shift(uv: Array) -> float | None:
    """Return the largest distance between any two of these (colours, 2) chromaticities."""
    points = np.unique((uv[:, 0] + 1j * uv[:, 1]).round(_DECIMALS + 3))
    widest = max((float(np.abs(points - each).max()) for each in points), default=None)
    return widest and round(widest, _DECIMALS)


def _readings(panel: Panel[Backend], field: Picture) -> Array:
    """Show a field, and return the XYZ of every patch as (places down, places across, 3)."""
    compiled = panel.compiled
    (width, height), (rows, columns) = compiled.format().size(field.size), known_tile(compiled)
    across, down = _patch_weights(width, columns), _patch_weights(height, rows)
    by_row = np.concatenate([b.mean_luminance() @ across.T for b in _blocks(panel, field)], axis=1)
    return np.moveaxis(compiled.light.xyz(down @ by_row), 0, 2)


def _patch_weights(length: int, tile: int) -> Array:
    """Return the (places, pixels) matrix that averages one side over each patch."""
    weights = np.zeros((len(PLACES), length))
    for row, place in zip(weights, PLACES, strict=True):
        row[patch(length, place, tile)] = 1
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _blocks(panel: Panel[Backend], field: Picture) -> Iterator[Block]:
    """Yield the field's bands. If a cycle's codes would fill the memory, it is shown in turns."""
    compiled, rows = panel.compiled, bands(field)
    frames = compiled.settling_frames or compiled.pipeline.period()
    needed = 2 * frames * compiled.format().channels * math.prod(field.size)
    count = max(1, len(rows) * _DRIVE_BYTES // needed)
    for first in range(0, len(rows), count):
        yield from still_blocks(panel, field, rows[first : first + count])
