"""Pictures that are chosen to hit the edges of a profile's arithmetic."""

import itertools
from collections.abc import Iterator

import numpy as np

from emulator._base.arrays import Array, code_dtype
from emulator._base.picture import Picture, Size

_WIDTH = 131
"""This width shares no factor with any tile or group, so each value meets many positions."""


def edge_picture(bits: int) -> Picture:
    """Return every code in grey and in each channel, all pairs of extreme colours, and noise."""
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


def few_edges(bits: int) -> Picture:
    """Return 256 codes of each channel, from black to white, and the extreme colours."""
    top = 2**bits - 1
    ramp = np.arange(256) * top // 255
    marks = (0, 1, top // 2, top // 2 + 1, top - 1, top)
    ramps = np.stack([ramp, np.roll(ramp, 85), ramp[::-1]], axis=1)
    colours = np.concatenate([ramps, list(itertools.product(marks, repeat=3))])
    return Picture(_rows(colours, 31).astype(code_dtype(top)), top)


def source_kinds() -> Iterator[tuple[str, Picture]]:
    """Yield small named pictures in the other layouts and depths that sources come in."""
    generator = np.random.default_rng(0)

    def noise(shape: tuple[int, int, int], maximum: int) -> Array:
        values = generator.integers(-maximum // 8, maximum + maximum // 8, shape)
        return values.clip(0, maximum).astype(code_dtype(maximum))

    yield "16-bit RGBA", Picture(noise((9, 14, 4), 65535), 65535)
    yield "grey and alpha", Picture(noise((7, 5, 2), 255), 255)
    yield "8-bit planar", Picture(np.moveaxis(noise((3, 5, 12), 255), 0, -1), 255)
    yield "10-bit planar", Picture(np.moveaxis(noise((3, 6, 12), 1023), 0, -1), 1023)
    yield "one pixel", Picture(noise((1, 1, 3), 255), 255)


SMALL_SIZES: tuple[Size, ...] = ((1, 1), (2, 3), (3, 2), (4, 1), (5, 4), (1, 9), (14, 7), (64, 64))
"""In these sizes the edges lie close together, and a row ends at every place in a group."""
BANDED_SIZE: Size = (263, 197)
"""The reference runs this size in several bands, whose borders fall inside the taller tiles."""
LARGE_SIZES: tuple[Size, ...] = ((1921, 1081), (7681, 3), (5, 4321))
"""These sizes are for a stage that may behave differently far from the origin."""


def scene(size: Size, bits: int, seed: int = 0) -> Picture:
    """Return patches of noise, faint noise, slopes and flat colour, for stages that read around.

    A new seed changes the strong noise. Half of the other patches stay the same, and half change by
    a code or two.
    """
    (width, height), top = size, 2**bits - 1
    fixed, changing = np.random.default_rng([bits, *size]), np.random.default_rng([seed, *size])
    y, x = np.indices((height, width), sparse=True)
    patches = (height // 7 + 1, width // 9 + 1)
    kind = fixed.integers(0, 6, patches)[y // 7, x // 9, np.newaxis]
    colours = fixed.integers(-top // 8, top + top // 8, (*patches, 3))[y // 7, x // 9]
    faint = changing.integers(-2, 3, (height, width, 3), np.int16)
    slope = ((x % 9) * 2 - (y % 7) * 3)[..., np.newaxis]
    calm = colours + np.select([kind == 2, kind == 3, kind == 4], [faint, slope, seed % 3])
    is_edge = ((x == 0) | (y == 0) | (x == width - 1) | (y == height - 1))[..., np.newaxis]
    strong = changing.integers(0, top + 1, (height, width, 3), np.int32)
    pixels = np.where((kind < 2) | (is_edge & (kind != 5)) | (width * height < 100), strong, calm)
    return Picture(pixels.clip(0, top).astype(code_dtype(top)), top)


ALL_COLOURS_PARTS = 64


def colours_part(part: int) -> Picture:
    """Return one part of the 2^24 colours, which are shuffled so that RGBW pairs unlike ones."""
    size = 2**24 // ALL_COLOURS_PARTS
    index = np.arange(part * size, (part + 1) * size, dtype=np.uint32)
    colour = index * np.uint32(0x9E3779B1) & np.uint32(0xFFFFFF)  # Both steps are one-to-one.
    colour ^= colour >> 11
    channels = [(colour >> shift).astype(np.uint8) for shift in (16, 8, 0)]
    return Picture(np.stack(channels, axis=-1).reshape(-1, 1024, 3), 255)


def _rows(colours: Array, width: int) -> Array:
    return np.resize(colours, (-(-len(colours) // width), width, 3))
