"""Measures the light, flicker and DC of every grey, and the flicker of inversion patterns."""

from dataclasses import dataclass

import numpy as np

from emulator._analysis import flicker
from emulator._analysis.report.fields import by_tile, flat_blocks
from emulator._analysis.report.levels import block_levels
from emulator._analysis.report.sizes import (
    known_tile,
    may_correct_mura,
    pattern_size,
    rendering_reach,
    tile_shape,
)
from emulator._analysis.report.stills import picture_blocks
from emulator._analysis.report.temporal_light import cycle_light
from emulator._base.arrays import Array, rounded
from emulator._base.coords import Coords, four_neighbours
from emulator._base.names import INVERSIONS
from emulator._panel.inversion import SCHEMES, SignTile, polarity, scheme_name, subpixel_dc
from emulator._panel.layout import Layout
from emulator._profile.compiled import CompiledProfile
from emulator._render.reference.block import Block

_MAX_PIXEL_FRAMES = 1 << 28


@dataclass(frozen=True, eq=False)
class GreySweep:
    """The measurements of a ramp of greys. Every array but `hz` has the greys on its last axis."""

    greys: Array
    hz: Array
    xyz: Array
    pixel_spectrum: Array
    """Each harmonic's amplitude over the mean luminance, for the pixel that flickers most."""
    field_spectrum: Array
    waveform_terms: Array
    """(3, frames, greys): the terms of the whole field's luminance within each frame."""
    pixel_dc: Array
    """The worst subpixel's DC in drive steps. Its size is the same under every scheme."""
    row_dc: Array
    """(schemes, greys): the DC of the worst channel of the worst row, in drive steps."""
    levels: Array
    """(channels, greys): the numbers by which `count_levels` tells the greys apart."""


def schemes(compiled: CompiledProfile) -> dict[str, str | SignTile]:
    """Return the common inversion schemes and the panel's own, by name."""
    return {scheme_name(each): each for each in (*INVERSIONS, compiled.light.inversion)}


def sweep_greys(compiled: CompiledProfile) -> GreySweep:
    """Measure every grey, or only evenly spaced ones if measuring all would take minutes."""
    rows, columns = tile_shape(compiled)
    count = min(
        2**compiled.input_bits, max(16, _MAX_PIXEL_FRAMES // (rows * columns * compiled.cycle))
    )
    greys = rounded(np.linspace(0, 2**compiled.input_bits - 1, count))
    hz = flicker.harmonics(len(compiled.steady_frames), compiled.profile.panel.refresh_hz)
    parts = [
        (*_light_of(block, compiled, hz), *_dc_of(block, compiled), block_levels(block, compiled))
        for block in flat_blocks(compiled, greys[:, np.newaxis].repeat(3, axis=1))
    ]
    return GreySweep(
        greys, hz, *(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))
    )


def _light_of(block: Block, compiled: CompiledProfile, hz: Array) -> tuple[Array, ...]:
    cycle, waveform_terms = cycle_light(block, compiled)
    relative = by_tile(cycle, compiled)
    luminance = np.einsum("c,fc...->f...", compiled.light.primaries[:, 1], relative)
    pixels = luminance.reshape(*luminance.shape[:2], -1)
    frames = len(compiled.steady_frames)
    spectra = flicker.contrasts(pixels, frames)
    worst = flicker.weighted(spectra, hz).argmax(axis=1)
    return (
        compiled.light.xyz(relative.mean(axis=(0, 3, 4))),
        spectra[:, np.arange(len(worst)), worst],
        flicker.contrasts(pixels.mean(axis=2), frames),
        waveform_terms,
    )


def _dc_of(block: Block, compiled: CompiledProfile) -> tuple[Array, Array]:
    # Schemes differ only in the sign that each subpixel starts with.
    unsigned = subpixel_dc(map(block.drive, range(block.cycle)), "frame", compiled.light.layout)
    coords = block.context(unsigned, 0).coords
    layout = compiled.light.layout
    stripes = by_tile(layout.present_at(coords), compiled).sum(axis=3).clip(1)
    sums = (
        by_tile(unsigned * polarity(scheme, layout, coords, 0), compiled).sum(axis=3)
        for scheme in schemes(compiled).values()
    )
    rows = [np.abs(each / stripes).max(axis=(0, 2)) for each in sums]
    return np.abs(by_tile(unsigned, compiled)).max(axis=(0, 2, 3)), np.array(rows)


def inversion_flicker(compiled: CompiledProfile) -> dict[str, dict[str, float]]:
    """Measure the flicker of a field in which only the subpixels of one polarity are lit.

    There is one such pattern for each inversion scheme, at mid-grey. The pattern for `frame` is a
    flat field.
    """
    schemes = {scheme_name(each): each for each in (*SCHEMES, compiled.light.inversion)}
    (rows, columns), drive = tile_shape(compiled), compiled.format()
    # A rendering filter feels the picture's edges, so the meter then leaves out the outer tiles.
    has_margin = rendering_reach(compiled) > 0 and not may_correct_mura(compiled)
    seen = slice(columns, -columns) if has_margin else slice(None)
    period = (3 * columns * drive.span, 3 * rows if has_margin else rows)
    width, height = pattern_size(compiled, period)
    coords, frames = Coords.of(np.empty((3, height, width))), len(compiled.steady_frames)
    grey, hz = 2 ** (compiled.input_bits - 1), flicker.harmonics(frames, float(compiled.refresh))
    lit = (_positive(each, compiled.light.layout, coords) for each in schemes.values())
    found = {}
    blocks = picture_blocks(compiled, (grey * each for each in lit), 3 * known_tile(compiled)[1])
    for name, block in zip(schemes, blocks, strict=True):
        by_channel = np.array(
            [frame[..., seen].mean(axis=(1, 2)) for frame in block.cycle_luminance()]
        )
        luminance = by_channel @ compiled.light.primaries[:, 1]
        contrasts = flicker.contrasts(luminance, frames).round(9)
        found[name] = {
            "flicker": float(flicker.weighted(contrasts, hz)),
            "amplitude_percent": 100 * float(contrasts.max()),
        }
    return found


def _positive(scheme: str | SignTile, layout: Layout, coords: Coords) -> Array:
    """Return which of the source's R, G and B to light, as (rows, columns, 3).

    One that the panel lacks is lit too, unless rendering would pass it to a negative neighbour.
    """
    signs = polarity(scheme, Layout.full(3) if layout.is_usual else layout, coords, 0)
    is_beside_negative = np.any(four_neighbours(signs < 0, "constant"), axis=0)
    return np.moveaxis(np.where(signs == 0, ~is_beside_negative, signs > 0), 0, 2)
