"""Measures an RGBW panel's resolution, as the contrast modulation of black and white columns."""

from dataclasses import replace
from typing import Any

import numpy as np

from emulator._analysis.report.sizes import pattern_size, tile_shape
from emulator._analysis.report.stills import middle_columns, picture_blocks
from emulator._base.coords import per_channel
from emulator._profile.compiled import CompiledProfile
from emulator._stages.rgbw import Rgbw

LINE_WIDTHS = (1, 2, 3, 4, 6, 8)


def grille_modulation(compiled: CompiledProfile) -> dict[str, Any] | None:
    """Return (white − black) / (white + black) for each RGBW method and each width of line.

    The worse of the two alignments of the lines counts. A panel that does not pair pixels gives
    None.
    """
    stages = compiled.pipeline.stages
    pairing = next((s for s in compiled.pipeline.stages_of(Rgbw) if s.output.span == 2), None)
    if pairing is None:
        return None
    result: dict[str, Any] = {"cycles_per_pixel": [0.5 / width for width in LINE_WIDTHS]}
    for method, variant in pairing.with_each_method().items():
        changed = tuple(variant if stage is pairing else stage for stage in stages)
        panel = replace(compiled, pipeline=replace(compiled.pipeline, stages=changed))
        result[method] = [_modulation(panel, width) for width in LINE_WIDTHS]
    return result


def _modulation(compiled: CompiledProfile, line_width: int) -> float:
    rows, columns = tile_shape(compiled)
    width, height = pattern_size(compiled, (2 * line_width * columns, rows))
    grilles = [(np.arange(width) + shift) // line_width % 2 == 0 for shift in (0, 1)]
    white = 2**compiled.input_bits - 1
    pictures = (np.broadcast_to(white * lit[:, np.newaxis], (height, width, 3)) for lit in grilles)
    figures, seen = [], middle_columns(compiled, width, line_width)
    for block, grille in zip(picture_blocks(compiled, pictures, line_width), grilles, strict=True):
        lit = grille[2 * seen.start : 2 * seen.stop]
        luminance = block.mean_luminance() * per_channel(compiled.light.primaries[:, 1])
        sides = np.stack([luminance[:3].sum(axis=0), luminance[3]], axis=-1)
        if compiled.format().staggered:
            sides[1::2] = sides[1::2, :, ::-1]
        halves = sides.mean(axis=0).ravel()[: len(lit)]
        bright, dark = halves[lit].mean(), halves[~lit].mean()
        figures.append(float((bright - dark) / (bright + dark or 1)))
    return min(figures)
