"""The flicker of a whole field in which only the subpixels of one polarity are lit."""

import numpy as np

from emulator._analysis import flicker
from emulator._analysis.report.fields import picture_blocks, tile_shape
from emulator._base.coords import Coords
from emulator._panel.inversion import SCHEMES, polarity, scheme_name
from emulator._profile.compiled import CompiledProfile


def inversion_flicker(compiled: CompiledProfile) -> dict[str, dict[str, float]]:
    """By the scheme that the pattern is made for, at mid-grey. That of `frame` is a flat field."""
    schemes = {scheme_name(each): each for each in (*SCHEMES, compiled.light.inversion)}
    (rows, columns), drive = tile_shape(compiled), compiled.format()
    coords = Coords.of(np.empty((3, rows, 3 * columns * drive.span)))
    grey, hz = (
        2 ** (compiled.input_bits - 1),
        flicker.harmonics(compiled.cycle, float(compiled.refresh)),
    )
    lit = (np.moveaxis(polarity(each, coords, 0) > 0, 0, 2) for each in schemes.values())
    found = {}
    for name, block in zip(
        schemes, picture_blocks(compiled, (grey * each for each in lit)), strict=True
    ):
        by_channel = np.array([frame.mean(axis=(1, 2)) for frame in block.cycle_luminance()])
        luminance = by_channel @ compiled.light.primaries[:, 1]
        contrasts = (flicker.amplitudes(luminance) / luminance.mean()).round(9)
        found[name] = {
            "flicker": float(flicker.weighted(contrasts, hz)),
            "amplitude_percent": 100 * float(contrasts.max()),
        }
    return found
