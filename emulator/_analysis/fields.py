"""Flat fields through the reference pipeline: one tile of each colour, over one cycle."""

import math
from collections.abc import Iterator

import numpy as np

from emulator._analysis.colours import colour_cube, delta_e, srgb_xyz
from emulator._base.arrays import Array, rounded
from emulator._reference import light
from emulator._reference.block import Block
from emulator._reference.chain import run_chain
from emulator._tables.build import Tables

_BATCH_VALUES = 1 << 20
_CUBE_STEPS = 6


def tile_shape(tables: Tables) -> tuple[int, int]:
    """Rows and columns after which both the FRC pattern and every polarity scheme repeat."""
    rows, columns = tables.frc.raised.shape[3:]
    return math.lcm(rows, 4), math.lcm(columns, 2)


def flat_codes(tables: Tables, colours: Array) -> Array:
    """(channels, colours): what arrives at FRC for flat fields of (colours, 3) input codes."""
    row = colours[np.newaxis].repeat(tables.span(), axis=1)
    return run_chain(row, 2**tables.input_bits - 1, tables)[:, 0]


def flat_blocks(tables: Tables, colours: Array) -> Iterator[Block]:
    """Blocks of tiles, one below the other."""
    rows, columns = tile_shape(tables)
    codes = flat_codes(tables, colours)[..., np.newaxis]
    batch = max(1, _BATCH_VALUES // (rows * columns * tables.cycle))
    for start in range(0, len(colours), batch):
        yield Block(
            codes[:, start : start + batch].repeat(rows, axis=1).repeat(columns, axis=2), tables
        )


def by_tile(values: Array, tables: Tables) -> Array:
    """Split a block's rows: (..., tiles, rows, columns)."""
    return values.reshape(*values.shape[:-2], -1, *tile_shape(tables))


def mean_xyz(tables: Tables, colours: Array) -> Array:
    """(colours, 3): what a colorimeter would read."""
    means = [
        by_tile(block.cycle_levels(), tables).mean(axis=(0, 3, 4))
        for block in flat_blocks(tables, colours)
    ]
    return light.xyz(np.concatenate(means, axis=1), tables.light).T


def srgb_errors(tables: Tables) -> tuple[Array, Array]:
    """A cube of colours from 0 to 1, white last, and their CIEDE2000 at the panel's luminance."""
    top = 2**tables.input_bits - 1
    codes = rounded(colour_cube(_CUBE_STEPS) * top)
    shown, wanted = mean_xyz(tables, codes), srgb_xyz(codes / top)
    return codes / top, delta_e(shown / shown[-1, 1], wanted, wanted[-1])
