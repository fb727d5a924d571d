"""Runs flat fields through the pipeline, and averages their light over a tile and a cycle."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from emulator._analysis.report.meter import patch
from emulator._analysis.report.sizes import (
    field_size,
    may_correct_mura,
    native_size,
    picture_size,
    tile_shape,
)
from emulator._analysis.report.stills import picture_blocks
from emulator._base.arrays import Array, rounded
from emulator._base.errors import inform
from emulator._base.picture import Size
from emulator._colour.difference import colour_cube, delta_e, srgb_xyz
from emulator._panel.effect import Effect
from emulator._panel.maps import PanelMap
from emulator._profile.compiled import CompiledProfile
from emulator._render.reference.block import Block
from emulator._render.reference.chain import held_codes
from emulator._stages.spr import Spr

_BATCH_VALUES = 1 << 20
CUBE_STEPS = 6
_TRIED_GREYS, _SAME_LIGHT = 5, 0.005


def for_flat_fields(compiled: CompiledProfile) -> CompiledProfile:
    """Return a profile whose small fields give what a meter reads at the centre of this one's."""
    if may_correct_mura(compiled):
        compiled = _with_size(compiled, picture_size(compiled))
    elif compiled.light.maps:
        compiled = _as_at_centre(compiled)
    return _as_small_as_possible(compiled)


def without_idle_spr(compiled: CompiledProfile) -> CompiledProfile:
    """Bypass `spr` if it cannot change a flat field's light, so that fields can be run in bulk.

    Of a flat field, it changes only the codes of missing subpixels. Those matter only if a later
    stage carries them elsewhere.
    """
    stages, first = compiled.pipeline.stages, uniform_count(compiled)
    if first == len(stages) or not isinstance(stages[first], Spr):
        return compiled
    if any(stage.mixes_channels or not stage.tile for stage in stages[first + 1 :]):
        return compiled
    return compiled.without([stages[first]])


def _as_at_centre(compiled: CompiledProfile) -> CompiledProfile:
    """Give the whole panel the values that its maps have under the meter."""
    width, height = size = compiled.format().size(picture_size(compiled))
    y, x = (np.r_[patch(length, 0.5)] for length in (height, width))

    def evened(effect: Effect) -> Effect:
        if not isinstance(effect, PanelMap):
            return effect
        return replace(
            effect,
            cells=effect.at(y, x, size).mean(axis=(1, 2)).reshape(1, 1, -1).astype(np.float32),
        )

    effects = tuple(map(evened, compiled.light.effects))
    return replace(compiled, light=replace(compiled.light, effects=effects))


def _with_size(compiled: CompiledProfile, size: Size | None) -> CompiledProfile:
    panel = compiled.profile.panel.model_copy(update={"size": size})
    return replace(compiled, profile=compiled.profile.model_copy(update={"panel": panel}))


def _as_small_as_possible(compiled: CompiledProfile) -> CompiledProfile:
    """Drop panel.size if a few greys show that small fields give the same light, to save time.

    They do not if, for example, a stage compares a count of pixels with a fixed number.
    """
    if not (size := native_size(compiled)):
        return compiled
    small = _with_size(compiled, None)
    if math.prod(field_size(small)) >= math.prod(size) and may_correct_mura(compiled):
        return compiled
    greys = rounded(np.linspace([0] * 3, 2**compiled.input_bits - 1, _TRIED_GREYS))
    if np.allclose(mean_xyz(small, greys), mean_xyz(compiled, greys), _SAME_LIGHT, 0):
        return small
    inform(
        f"the light of {compiled.profile.name} depends on the picture's size, so every field is "
        f"run at {size[0]}x{size[1]}. That may take minutes."
    )
    return compiled


def flat_blocks(compiled: CompiledProfile, colours: Array) -> Iterator[Block]:
    """Yield blocks for (colours, 3) input codes.

    If the stages look at single pixels, a block stacks one tile for each of several colours.
    Otherwise each colour is shown as a picture of its own.
    """
    (rows, columns), pipeline = tile_shape(compiled), compiled.pipeline
    width, height = field_size(compiled)
    if not pipeline.is_pointwise:
        yield from picture_blocks(
            compiled, (np.broadcast_to(c, (height, width, 3)) for c in colours)
        )
        return
    assert all(each.cells.shape[:2] == (1, 1) for each in compiled.light.maps), (
        "see for_flat_fields"
    )
    uniform = uniform_count(compiled)
    codes = flat_codes(compiled, colours, uniform)[..., np.newaxis]
    width = pipeline.format(uniform).columns(width)
    batch = max(1, _BATCH_VALUES // (rows * columns * compiled.cycle))
    for start in range(0, len(colours), batch):
        tiles = codes[:, start : start + batch].repeat(rows, axis=1).repeat(width, axis=2)
        yield Block(held_codes(pipeline.stages[uniform:], tiles), compiled.light, compiled.cycle)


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
    if not compiled.pipeline.is_pointwise:
        return values[..., np.newaxis, :, :]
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
    codes = rounded(colour_cube(CUBE_STEPS) * top)
    shown, wanted = mean_xyz(compiled, codes), target(codes / top)
    return codes / top, delta_e(shown / shown[-1, 1], wanted, wanted[-1])
