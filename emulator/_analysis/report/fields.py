"""Runs flat fields through the pipeline: one tile of each colour, over one cycle."""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from emulator._base.arrays import Array, code_dtype, rounded
from emulator._base.picture import Picture
from emulator._colour.difference import colour_cube, delta_e, srgb_xyz
from emulator._panel.inversion import negatives
from emulator._profile.compiled import CompiledProfile
from emulator._render.panels import open_panel
from emulator._render.reference.block import Block
from emulator._render.reference.chain import held_codes
from emulator._render.request import Output
from emulator._render.timeline import Backend, Panel

_BATCH_VALUES = 1 << 20
_CUBE_STEPS = 6
_USER_FIELD_SIDE = 64
"""The side of a field in source pixels, if the pipeline has a stage whose tile is not known."""
_MAX_TILE_SIDE = 512


def tile_shape(compiled: CompiledProfile) -> tuple[int, int]:
    """Return the panel rows and columns after which every stage and inversion scheme repeats."""
    span, channels = compiled.format().span, compiled.format().channels
    rows, signs = negatives(compiled.light.inversion).shape
    rows, columns = math.lcm(4, rows), math.lcm(2, math.lcm(signs, channels) // channels) * span
    if not compiled.pipeline.is_pointwise:
        return _at_least(_USER_FIELD_SIDE, rows), _at_least(_USER_FIELD_SIDE, columns) // span
    for stage in compiled.pipeline.stages:
        assert stage.tile is not None
        rows = math.lcm(rows, stage.tile[0])
        columns = math.lcm(columns, stage.tile[1] * stage.input.span)
    return min(rows, 2 * _MAX_TILE_SIDE), min(columns // span, _MAX_TILE_SIDE)


def _at_least(length: int, step: int) -> int:
    return -(-length // step) * step


def flat_blocks(compiled: CompiledProfile, colours: Array) -> Iterator[Block]:
    """Yield blocks for (colours, 3) input codes.

    A block stacks one tile for each of its colours.
    """
    (rows, columns), pipeline = tile_shape(compiled), compiled.pipeline
    width = columns * compiled.format().span
    if not pipeline.is_pointwise:
        yield from picture_blocks(compiled, (np.broadcast_to(c, (rows, width, 3)) for c in colours))
        return
    uniform = uniform_count(compiled)
    codes = flat_codes(compiled, colours, uniform)[..., np.newaxis]
    width = pipeline.format(uniform).columns(width)
    batch = max(1, _BATCH_VALUES // (rows * columns * compiled.cycle))
    for start in range(0, len(colours), batch):
        tiles = codes[:, start : start + batch].repeat(rows, axis=1).repeat(width, axis=2)
        yield Block(held_codes(pipeline.stages[uniform:], tiles), compiled.light, compiled.cycle)


def panel_for(compiled: CompiledProfile) -> Panel[Backend]:
    """Open the panel on the numpy back end, or on the GPU if a stage has no twin that may run."""
    return open_panel(compiled, "cpu" if compiled.pipeline.has_twins else "gpu")


def picture_blocks(compiled: CompiledProfile, pictures: Iterable[Array]) -> Iterator[Block]:
    """Show each (rows, columns, 3) picture as a still, and yield the block of its drive codes."""
    top, period = compiled.pipeline.input.maximum, compiled.pipeline.period()
    with panel_for(compiled) as panel:
        for pixels in pictures:
            panel.show_still(Picture(pixels.astype(code_dtype(top), order="C"), top))
            drives = np.array([panel.read(Output("drive"), frame) for frame in range(period)])
            yield Block.of_cycle(np.moveaxis(drives, 3, 1), compiled.light)


def uniform_count(compiled: CompiledProfile) -> int:
    """Return how many stages at the start of the pipeline leave a flat field flat and still."""
    stages = compiled.pipeline.stages
    varying = (n for n, stage in enumerate(stages) if stage.tile != (1, 1) or stage.period > 1)
    return next(varying, len(stages))


def flat_codes(compiled: CompiledProfile, colours: Array, count: int) -> Array:
    """Return (channels, colours): the codes after `count` stages that leave flat fields flat."""
    row = colours.T[:, np.newaxis].repeat(compiled.pipeline.format(count).span, axis=2)
    return held_codes(compiled.pipeline.stages[:count], row)(0)[:, 0]


def by_tile(values: Array, compiled: CompiledProfile) -> Array:
    """Split a block's rows into its tiles, giving (..., tiles, rows, columns)."""
    return values.reshape(*values.shape[:-2], -1, *tile_shape(compiled))


def mean_xyz(compiled: CompiledProfile, colours: Array) -> Array:
    """Return (colours, 3): the XYZ that a colorimeter would read for each flat field."""
    means = [
        by_tile(block.mean_luminance(), compiled).mean(axis=(2, 3))
        for block in flat_blocks(compiled, colours)
    ]
    return compiled.light.xyz(np.concatenate(means, axis=1)).T


def srgb_errors(compiled: CompiledProfile) -> tuple[Array, Array]:
    return colour_errors(compiled, srgb_xyz)


def colour_errors(
    compiled: CompiledProfile, target: Callable[[Array], Array]
) -> tuple[Array, Array]:
    """Return a cube of colours from 0 to 1, with white last, and the CIEDE2000 of each.

    `target` gives the XYZ that colours should have, with white at Y = 1. The panel's light is
    scaled in the same way.
    """
    top = 2**compiled.input_bits - 1
    codes = rounded(colour_cube(_CUBE_STEPS) * top)
    shown, wanted = mean_xyz(compiled, codes), target(codes / top)
    return codes / top, delta_e(shown / shown[-1, 1], wanted, wanted[-1])
