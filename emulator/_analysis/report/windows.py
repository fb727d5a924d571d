"""Measures white windows on black, the halo beside the smallest, and the ANSI checkerboard.

These show what a flat field cannot: how the light depends on the rest of the picture.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from emulator._analysis.report.meter import patch
from emulator._analysis.report.sizes import layout_steps, picture_size, rendering_reach
from emulator._analysis.report.stills import (
    blocks_of,
    panel_for,
    picture_of,
    read_signals,
    steady_readings,
    still_blocks,
)
from emulator._base.arrays import Array
from emulator._base.coords import per_channel
from emulator._base.errors import InputError
from emulator._base.picture import Size
from emulator._profile.compiled import CompiledProfile
from emulator._render.reference.block import Block
from emulator._render.timeline import Backend, Panel
from emulator._sources.patterns.on_black import draw_window, window_slices

WINDOW_PERCENTS = (1, 2, 5, 10, 25, 50, 75, 100)

_FEWEST_PIXELS = 32
"""In a picture with a shorter side, the patch would not fit into the smallest window."""
_SQUARES = 4
_ROUNDING = 1e-9


def window_figures(compiled: CompiledProfile) -> dict[str, Any]:
    """Return the report's sections `windows`, `halo` and `checkerboard`."""
    size = picture_size(compiled)
    fewest, reach = _FEWEST_PIXELS, rendering_reach(compiled)
    if compiled.light.layout.is_shared:  # The smallest window must hold a tile, with a rim.
        fewest = 10 * (max(layout_steps(compiled)) + 2)
    if min(compiled.format().size(size)) < fewest:
        raise InputError(
            f"{compiled.profile.name} has a panel.size of {size[0]}x{size[1]}, but measuring its "
            f"windows takes at least {fewest} of the panel's pixels a side."
        )
    with panel_for(compiled) as panel:
        shown = [
            _luminance(panel, draw_window(size, each), (0, 0.5, 1)) for each in WINDOW_PERCENTS
        ]
        checkerboard = _checkerboard(panel, size)
        beside = _without_mura(panel, shown[0][1], size) if compiled.light.maps else shown[0][1]
    corners = [_patches(rows[[0, 2]], (0, 1)).mean() for rows in shown]
    windows = {
        "percent": list(WINDOW_PERCENTS),
        "peak_nits": [float(_patches(rows[[1]], (0.5,)).mean()) for rows in shown],
        "black_nits": [*map(float, corners[:-1]), None],
    }
    halo = _halo(beside, size, compiled.format().span, reach)
    return {"windows": windows, "halo": halo, "checkerboard": checkerboard}


def _checkerboard(panel: Panel[Backend], size: Size) -> dict[str, float | None]:
    """Measure the middle of each of 4 × 4 rectangles, of which the top left one is white."""
    across, down = (np.arange(side) * _SQUARES // side for side in size)
    middles = ((np.arange(_SQUARES) + 0.5) / _SQUARES).tolist()
    nits = _patches(_luminance(panel, (down[:, np.newaxis] + across) % 2 == 0, middles), middles)
    is_white = np.indices(nits.shape).sum(axis=0) % 2 == 0
    white, black = float(nits[is_white].mean()), float(nits[~is_white].mean())
    return {"white_nits": white, "black_nits": black, "contrast": white / black if black else None}


def _without_mura(panel: Panel[Backend], row: Array, size: Size) -> Array:
    """Even out the middle row of a dark picture, so that mura does not pass for a halo.

    Each column is scaled by how a black field differs there from its centre, with all lamps on.
    """
    compiled, band = panel.compiled, [patch(size[1], 0.5, layout_steps(panel.compiled)[0])]
    effects = tuple(each for each in compiled.light.effects if each is not compiled.light.backlight)
    undimmed = replace(compiled, light=replace(compiled.light, effects=effects))
    field = picture_of(np.zeros((*size[::-1], 3), np.uint8), compiled)
    frames = steady_readings(panel, field, partial(read_signals, panel, band))
    black = _row_nits(compiled, blocks_of(undimmed, frames, band, size)[0])
    if not len(lit := np.flatnonzero(black)):
        return row
    shares = np.interp(np.arange(len(row)), lit, row[lit] / black[lit])
    return np.asarray(shares * black[patch(len(row), 0.5)].mean())


def _halo(row: Array, size: Size, span: int, skipped: int) -> dict[str, Any]:
    """Describe the light beside the smallest window, given each panel column's luminance.

    At each distance from the window, the brighter of its two sides counts. The nearest `skipped`
    columns do not, because subpixel rendering spreads the window's own edge over them.
    """
    columns = window_slices(size, WINDOW_PERCENTS[0])[1]
    left, right = row[: columns.start // span][::-1], row[-(-columns.stop // span) :]
    count = min(len(left), len(right))
    skipped = min(skipped, count - 1)
    nits, pixel_percent = np.maximum(left[:count], right[:count])[skipped:], 100 / len(row)
    edge = float(nits[patch(len(row), 1).start - len(row) :].mean())
    glow = nits - edge
    strongest = float(glow.max()) if glow.max() > _ROUNDING * nits.max() else 0.0
    reach = int(np.flatnonzero(glow >= strongest / 2)[-1]) + 1 + skipped if strongest else 0
    return {
        "distance_percent": ((np.arange(skipped, count) + 0.5) * pixel_percent).tolist(),
        "nits": nits.tolist(),
        "edge_nits": edge,
        "glow_nits": strongest,
        "width_percent": reach * pixel_percent,
    }


def _luminance(panel: Panel[Backend], is_white: Array, heights: Sequence[float]) -> Array:
    """Show (rows, columns) booleans, and return cd/m² as (heights, panel columns).

    Each of `heights` is a share of the picture's, around which a patch's rows are averaged.
    """
    compiled = panel.compiled
    bands = [patch(len(is_white), each, layout_steps(compiled)[0]) for each in heights]
    pixels = np.dstack([is_white * np.uint16(compiled.pipeline.input.maximum)] * 3)
    blocks = still_blocks(panel, picture_of(pixels, compiled), bands)
    return np.array([_row_nits(compiled, each) for each in blocks])


def _row_nits(compiled: CompiledProfile, block: Block) -> Array:
    """Return each column's luminance, without the ripple that a layout's tile would give it.

    A column that lacks a channel takes it from the next one that has it, going away from the
    middle. So the light of a window never counts as that of the black around it.
    """
    light, layout = block.mean_luminance(), compiled.light.layout
    means = light.mean(axis=1)
    if layout.is_shared:
        present = layout.present_at(block.context(light, 0).coords)
        shares, x = (present * per_channel(layout.factors)).mean(axis=1), np.arange(means.shape[1])
        for mean, share in zip(means, shares, strict=True):
            there = np.flatnonzero(share)
            left, right = np.searchsorted(there, x, "right") - 1, np.searchsorted(there, x)
            taken = there.take(np.where(x < len(x) / 2, left, right), mode="clip")
            mean[:] = mean[taken] / share[taken]
    return np.asarray(compiled.light.xyz(means)[1])


def _patches(rows: Array, places: Sequence[float]) -> Array:
    """Average (rows, columns) over a patch at each share of the width, giving (rows, places)."""
    return np.column_stack([rows[:, patch(rows.shape[1], x)].mean(axis=1) for x in places])
