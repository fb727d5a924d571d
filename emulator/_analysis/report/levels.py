"""Counts the levels and colours that a panel can tell apart.

They are told apart by their mean drive. Under a backlight that dims, the same drive can give any
light, so there they are told apart by their light.
"""

import math
from dataclasses import dataclass

import numpy as np

from emulator._analysis.report.fields import (
    by_tile,
    flat_blocks,
    flat_codes,
    uniform_count,
)
from emulator._analysis.report.sizes import needs_whole_pictures, tile_shape
from emulator._base.arrays import Array, rounded
from emulator._base.coords import look_up
from emulator._base.names import CHANNELS
from emulator._panel.layout import Layout
from emulator._profile.compiled import CompiledProfile
from emulator._render.reference.block import Block
from emulator._stages.frc.stage import Frc

_MAX_CODES = 256
"""If channels mix, every colour is tried. Deeper inputs are then sampled at this many codes."""
_MAX_PIXEL_FRAMES = 1 << 24
"""The limit on pixels times frames, if each colour has to be run as a flat field of its own."""
_PIXELS_A_PICTURE = 64 * 64
"""However small a picture is, showing it takes about as long as for this many pixels."""


@dataclass(frozen=True)
class LevelCounts:
    levels: list[int]
    merged: dict[str, list[list[int]]]
    """For each channel, the first and the last grey of every run of greys that look alike."""
    colors: int | None
    """None if they were not counted."""
    colors_exact: bool
    colors_meaning: str


def count_levels(compiled: CompiledProfile, ramp: Array | None = None) -> LevelCounts:
    """`ramp` is `block_levels` of every grey, if the caller has that already."""
    meter, has_white = _MeanDrive(compiled), compiled.format().channels == 4
    ramp = meter.grey_ramp() if ramp is None else ramp
    levels, alike = _distinct_levels(ramp), np.diff(ramp) == 0
    if has_white:  # W and the triad take turns to step, so a grey merges only if none does.
        merged = {CHANNELS: runs(alike.all(axis=0), 1)}
    else:
        merged = {name: runs(flags, 1) for name, flags in zip(CHANNELS, alike, strict=False)}
    if needs_whole_pictures(compiled) or compiled.pipeline.measures_frames:
        by = "light" if compiled.light.backlight else "mean drive"
        cause = "buffers" if compiled.pipeline.writers else "maps and a stage of your own"
        cause = cause if needs_whole_pictures(compiled) else "a limiter"
        meaning = (
            f"They are not counted, because with {cause} each would need a picture of its own. "
            f"Levels are counted along the grey ramp, by their {by}."
        )
        return LevelCounts(levels, merged, None, False, meaning)
    mixing = [stage.name for stage in compiled.pipeline.stages if stage.mixes_channels]
    if not mixing:
        meaning = "The channels are independent, so this is the product of their levels."
        return LevelCounts(levels, merged, math.prod(levels), True, meaning)
    codes = rounded(np.linspace(0, ramp.shape[1] - 1, min(ramp.shape[1], meter.affordable_codes)))
    exact = len(codes) == ramp.shape[1]
    meaning = (
        f"Stage {mixing[-1]} can mix the channels, so levels are counted along the grey ramp, "
        f"and colours as the distinct mean drives of {len(codes) ** 3:,} flat fields"
        + (": every input." if exact else ", a sample of the inputs. The true count is no lower.")
    )
    return LevelCounts(levels, merged, meter.distinct_colours(codes), exact, meaning)


def grey_levels(compiled: CompiledProfile) -> list[int]:
    return _distinct_levels(_MeanDrive(compiled).grey_ramp())


def block_levels(block: Block, compiled: CompiledProfile) -> Array:
    """Return (channels, fields) numbers for a block of flat fields. Equal levels get equal ones."""
    if compiled.light.backlight:  # Single precision drops the noise of adding in another order.
        return by_tile(block.mean_luminance(), compiled).mean(axis=(2, 3)).astype(np.float32)
    frames = block.cycle if compiled.pipeline.has_feedback else compiled.pipeline.period()
    total = sum(map(block.drive, range(frames)), np.zeros((), np.int64))
    total = total * compiled.light.layout.present_at(block.context(total, 0).coords)
    return np.asarray(by_tile(total, compiled).sum(axis=(2, 3)) / frames)


def runs(flags: Array, reach: int = 0) -> list[list[int]]:
    """Return the first and last index of each run of true flags, with `reach` added to the last."""
    edges = np.flatnonzero(np.diff(flags.astype(int), prepend=0, append=0)).reshape(-1, 2)
    return [[int(first), int(stop) - 1 + reach] for first, stop in edges]


def _distinct_levels(ramp: Array) -> list[int]:
    return [len(np.unique(channel)) for channel in ramp]


class _MeanDrive:
    """Gives each flat field a number for each channel. Equal numbers mean equal levels."""

    def __init__(self, compiled: CompiledProfile) -> None:
        self._compiled, self._uniform = compiled, uniform_count(compiled)
        self._level_of = _level_numbers(compiled, self._uniform)
        pixels = math.prod(tile_shape(compiled))
        if not compiled.pipeline.is_pointwise:
            pixels = max(pixels, _PIXELS_A_PICTURE)
        fields = _MAX_PIXEL_FRAMES // (pixels * compiled.pipeline.period())
        self.affordable_codes = _MAX_CODES
        if self._level_of is None:
            self.affordable_codes = max(2, min(_MAX_CODES, int(fields ** (1 / 3))))

    def grey_ramp(self) -> Array:
        return self._measure(
            np.arange(2**self._compiled.input_bits)[:, np.newaxis].repeat(3, axis=1)
        )

    def distinct_colours(self, codes: Array) -> int:
        if self._level_of is None:
            cube = np.stack(np.meshgrid(codes, codes, codes), axis=-1).reshape(-1, 3)
            return int(np.unique(self._measure(cube), axis=1).shape[1])
        plane = np.stack(np.meshgrid(0, codes, codes), axis=-1).reshape(-1, 3)
        keys = np.zeros((len(codes), len(plane)), np.uint64)
        for key, red in zip(keys, codes, strict=True):
            plane[:, 0] = red
            for channel in self._measure(plane):
                key[:] = key << np.uint64(16) | channel
        (ordered := keys.reshape(-1)).sort()
        return 1 + int(np.count_nonzero(ordered[1:] != ordered[:-1]))

    def _measure(self, colours: Array) -> Array:
        """Return the numbers as (channels, colours), for input codes of (colours, 3)."""
        compiled = self._compiled
        if self._level_of is not None:
            return look_up(self._level_of, flat_codes(compiled, colours, self._uniform))
        blocks = flat_blocks(compiled, colours)
        return np.concatenate([block_levels(block, compiled) for block in blocks], axis=1)


def _level_numbers(compiled: CompiledProfile, uniform: int) -> Array | None:
    """Return a table of level numbers, as [channel, code after the first `uniform` stages].

    Such a table exists only if at most one FRC stage follows those stages. Otherwise None is
    returned.
    """
    codes, rest = compiled.pipeline.format(uniform), compiled.pipeline.stages[uniform:]
    if not rest:
        return np.tile(np.arange(codes.maximum + 1, dtype=np.uint64), (codes.channels, 1))
    if len(rest) > 1 or not isinstance(rest[0], Frc):
        return None
    raised = rest[0].dither_table()
    uses = _uses(compiled.light.layout, *raised.shape[3:])
    places = len(raised) * uses.sum(axis=(1, 2))[:, np.newaxis]
    raises = (raised.sum(axis=0) * uses).sum(axis=(2, 3)).T
    tops = rest[0].output.maxima[:, np.newaxis]
    base, residue = np.divmod(np.arange(codes.maximum + 1), (codes.maximum + 1) // (tops + 1))
    totals = np.minimum(base * places + look_up(raises, residue), tops * places)
    return np.array([np.unique(total, return_inverse=True)[1] for total in totals], np.uint64)


def _uses(layout: Layout, rows: int, columns: int) -> Array:
    """Count how often each place of a dither's tile falls on a subpixel that is there.

    The result is (channels, rows, columns), over the area after which both tiles repeat.
    """
    channels, *tile = layout.present.shape
    height, width = math.lcm(rows, tile[0]), math.lcm(columns, tile[1])
    present = np.tile(layout.present, (1, height // tile[0], width // tile[1]))
    return present.reshape(channels, -1, rows, width // columns, columns).sum(axis=(1, 3))
