"""Measures the detail that is lost where pixels share subpixels, with lines of four colours."""

import math
from typing import Any

import numpy as np

from emulator._analysis.report.grilles import LINE_WIDTHS
from emulator._analysis.report.sizes import needs_whole_pictures, picture_size, rendering_reach
from emulator._analysis.report.stills import panel_for, picture_of, still_blocks
from emulator._base.arrays import Array
from emulator._profile.compiled import CompiledProfile
from emulator._render.timeline import Backend, Panel

COLOURS = {"white": (1, 1, 1), "red": (1, 0, 0), "green": (0, 1, 0), "blue": (0, 0, 1)}
DIRECTIONS = {"columns": 1, "rows": 0}
"""For each kind of line, the axis of a picture along which lit and dark ones alternate."""

_DECIMALS = 9


def layout_grilles(compiled: CompiledProfile) -> dict[str, Any] | None:
    """Return the report's section `layout_grilles`, or None if no pixel lacks a subpixel.

    Each figure is (lit − dark) / (lit + dark) of the luminance above black.
    """
    if not compiled.light.layout.is_shared:
        return None
    section: dict[str, Any] = {"cycles_per_pixel": [0.5 / width for width in LINE_WIDTHS]}
    with panel_for(compiled) as panel:
        for direction, axis in DIRECTIONS.items():
            found = [_modulations(panel, axis, width) for width in LINE_WIDTHS]
            section[direction] = {name: [each[name] for each in found] for name in COLOURS}
    return section


def _modulations(panel: Panel[Backend], axis: int, line_width: int) -> dict[str, float]:
    """Return each colour's figure, at the worst alignment of the lines with the tile."""
    compiled = panel.compiled
    period = list(compiled.light.layout.present.shape[1:])
    alignments = math.gcd(period[axis], 2 * line_width)
    period[axis] = math.lcm(period[axis], 2 * line_width)
    # The meter reads one period in the middle, where no filter feels the picture's edges.
    shape = np.add(period, 2 * rendering_reach(compiled))
    if needs_whole_pictures(compiled):
        shape = np.maximum(shape, picture_size(compiled)[::-1])
    starts = (shape - period) // 2
    rows, columns = seen = [slice(a, a + n) for a, n in zip(starts.tolist(), period, strict=True)]

    def nits(pixels: Array) -> Array:
        picture = picture_of(pixels * compiled.pipeline.input.maximum, compiled)
        [block] = still_blocks(panel, picture, [rows])
        return compiled.light.xyz(block.within(columns).mean_luminance())[1]

    black = nits(np.zeros((*shape, 3), int))

    def modulation(colour: tuple[int, ...], shift: int) -> float:
        is_lit = (np.indices(shape.tolist())[axis] + shift) // line_width % 2 == 0
        light = (nits(is_lit[..., np.newaxis] * colour) - black).clip(0).round(_DECIMALS)
        lit, dark = light[is_lit[*seen]].mean(), light[~is_lit[*seen]].mean()
        return round(float((lit - dark) / (lit + dark or 1)), _DECIMALS)

    return {
        name: min(modulation(colour, shift) for shift in range(alignments))
        for name, colour in COLOURS.items()
    }
