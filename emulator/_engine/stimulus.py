"""Pictures that are chosen to hit the edges of a profile's arithmetic."""

import itertools
from collections.abc import Iterator

import numpy as np

from emulator._base.arrays import Array, code_dtype
from emulator._base.picture import Picture

_WIDTH = 131
"""Odd, and prime to every tile and group, so that each value meets many positions."""


def edge_picture(bits: int) -> Picture:
    """Every code in grey and in each channel, extreme colours paired both ways, and noise."""
    top = 2**bits - 1
    ramp = np.arange(top + 1)[:, np.newaxis]
    greys = np.repeat(ramp * [1, 1, 1], max(1, 2048 >> bits), axis=0)
    marks = (0, 1, top // 2, top // 2 + 1, top - 1, top)
    corners = np.array(list(itertools.product((0, 1, top), repeat=3)))
    pairs = np.array(list(itertools.product(corners, repeat=2))).reshape(-1, 3)
    noise = np.random.default_rng(bits).integers(0, top + 1, (2048, 3))
    parts = [greys, *(ramp * unit for unit in np.eye(3, dtype=int)), noise]
    colours = np.concatenate([*parts, list(itertools.product(marks, repeat=3))])
    pair_rows = _rows(pairs, _WIDTH - 1)  # An even width keeps each pair in one RGBW pixel.
    rows = [_rows(colours, _WIDTH), np.pad(pair_rows, ((0, 0), (0, 1), (0, 0)), "wrap")]
    return Picture(np.concatenate(rows).astype(code_dtype(top)), top)


def source_kinds() -> Iterator[tuple[str, Picture]]:
    """Small pictures in the other layouts and depths that sources come in."""
    generator = np.random.default_rng(0)

    def noise(shape: tuple[int, int, int], maximum: int) -> Array:
        values = generator.integers(-maximum // 8, maximum + maximum // 8, shape)
        return values.clip(0, maximum).astype(code_dtype(maximum))

    yield "16-bit RGBA", Picture(noise((9, 14, 4), 65535), 65535)
    yield "grey and alpha", Picture(noise((7, 5, 2), 255), 255)
    yield "8-bit planar", Picture(np.moveaxis(noise((3, 5, 12), 255), 0, -1), 255)
    yield "10-bit planar", Picture(np.moveaxis(noise((3, 6, 12), 1023), 0, -1), 1023)
    yield "one pixel", Picture(noise((1, 1, 3), 255), 255)


ALL_COLOURS_PARTS = 64


def all_colours() -> Iterator[Picture]:
    """Each of the 2^24 colours once, scattered so that RGBW pairs unlike colours."""
    size = 2**24 // ALL_COLOURS_PARTS
    for part in range(ALL_COLOURS_PARTS):
        index = np.arange(part * size, (part + 1) * size, dtype=np.uint32)
        colour = index * np.uint32(0x9E3779B1) & np.uint32(0xFFFFFF)  # Both steps are one-to-one.
        colour ^= colour >> 11
        channels = [(colour >> shift).astype(np.uint8) for shift in (16, 8, 0)]
        yield Picture(np.stack(channels, axis=-1).reshape(-1, 1024, 3), 255)


def _rows(colours: Array, width: int) -> Array:
    return np.resize(colours, (-(-len(colours) // width), width, 3))
