"""The luminance resolution of an RGBW panel: contrast modulation of black and white columns."""

from dataclasses import replace
from typing import Any

import numpy as np

from emulator._analysis.fields import tile_shape
from emulator._reference.block import Block
from emulator._reference.chain import run_chain
from emulator._tables.build import Tables

_LINE_WIDTHS = (1, 2, 3, 4, 6, 8)


def grille_modulation(tables: Tables) -> dict[str, Any] | None:
    """(white − black) / (white + black) by method, on the worse of the two column alignments."""
    if tables.rgbw is None:
        return None
    result: dict[str, Any] = {"cycles_per_pixel": [0.5 / width for width in _LINE_WIDTHS]}
    for method in ("luminance-ratio", "average"):
        variant = replace(tables, rgbw=replace(tables.rgbw, method=method))
        result[method] = [
            min(_modulation(variant, width, shift) for shift in (0, 1)) for width in _LINE_WIDTHS
        ]
    return result


def _modulation(tables: Tables, line_width: int, shift: int) -> float:
    rows, columns = tile_shape(tables)
    white = 2**tables.input_bits - 1
    lit = (np.arange(2 * line_width * columns) + shift) // line_width % 2 == 0
    pixels = np.broadcast_to(white * lit[:, np.newaxis], (rows, len(lit), 3))
    levels = Block(run_chain(pixels, white, tables), tables).cycle_levels().mean(axis=(0, 2))
    luminance = levels * tables.light.primaries[:, 1:2]
    halves = np.column_stack([luminance[:3].sum(axis=0), luminance[3]]).ravel()
    bright, dark = halves[lit].mean(), halves[~lit].mean()
    return float((bright - dark) / (bright + dark))
