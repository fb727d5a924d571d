"""How many levels and colours a panel can tell apart, counted by their mean drive."""

import math
from dataclasses import dataclass

import numpy as np

from emulator._analysis.fields import flat_codes
from emulator._base.arrays import Array, rounded
from emulator._base.coords import look_up
from emulator._base.names import CHANNELS
from emulator._tables.build import Tables

_MAX_CODES = 256
"""Where channels mix, every colour is tried; deeper inputs are sampled at this many codes."""


@dataclass(frozen=True)
class Counts:
    levels: list[int]
    merged: dict[str, list[list[int]]]
    """By channel, the first and last grey of every run of greys that look alike."""
    colors: int
    colors_exact: bool
    colors_meaning: str


def count_levels(tables: Tables) -> Counts:
    level_of = _level_numbers(tables)
    ramp = _grey_ramp(tables, level_of)
    levels = _distinct_levels(ramp)
    alike = np.diff(ramp) == 0
    if tables.rgbw:  # W and the triad take turns to step, so a grey merges only if none does.
        merged = {CHANNELS: runs(alike.all(axis=0), 1)}
    else:
        merged = {name: runs(flags, 1) for name, flags in zip(CHANNELS, alike, strict=False)}
    mixes = tables.matrix is not None and tables.matrix.rows[:, :3][~np.eye(3, dtype=bool)].any()
    if not (mixes or tables.rgbw):
        meaning = "The channels are independent, so this is the product of their levels."
        return Counts(levels, merged, math.prod(levels), True, meaning)
    codes = rounded(np.linspace(0, ramp.shape[1] - 1, min(ramp.shape[1], _MAX_CODES)))
    exact = len(codes) == ramp.shape[1]
    meaning = (
        f"{'RGBW' if tables.rgbw else 'The matrix'} mixes the channels, so levels are "
        "counted along "
        f"the grey ramp, and colours as the distinct mean drives of {len(codes) ** 3:,} flat fields"
        + (": every input." if exact else ", a sample of the inputs. The true count is no lower.")
    )
    return Counts(levels, merged, _distinct_colours(tables, level_of, codes), exact, meaning)


def grey_levels(tables: Tables) -> list[int]:
    return _distinct_levels(_grey_ramp(tables, _level_numbers(tables)))


def _distinct_levels(ramp: Array) -> list[int]:
    return [len(np.unique(channel)) for channel in ramp]


def _grey_ramp(tables: Tables, level_of: Array) -> Array:
    greys = np.arange(2**tables.input_bits)[:, np.newaxis].repeat(3, axis=1)
    return look_up(level_of, flat_codes(tables, greys))


def runs(flags: Array, reach: int = 0) -> list[list[int]]:
    """The first and last index of each run of true flags, the last one `reach` further."""
    edges = np.flatnonzero(np.diff(flags.astype(int), prepend=0, append=0)).reshape(-1, 2)
    return [[int(first), int(stop) - 1 + reach] for first, stop in edges]


def _level_numbers(tables: Tables) -> Array:
    """[channel, value that arrives at FRC]: a number that is equal where the mean drive is."""
    frc = tables.frc
    raised = frc.for_channels(tables.channels())
    places, raises = raised[:, 0, 0].size, raised.sum(axis=(0, 3, 4))
    base, residue = np.divmod(np.arange(2 ** (frc.bits + frc.dropped_bits)), 2**frc.dropped_bits)
    totals = np.minimum(base * places + raises[residue].T, (2**frc.bits - 1) * places)
    return np.array([np.unique(total, return_inverse=True)[1] for total in totals], np.uint64)


def _distinct_colours(tables: Tables, level_of: Array, codes: Array) -> int:
    plane = np.stack(np.meshgrid(0, codes, codes), axis=-1).reshape(-1, 3)
    keys = np.zeros((len(codes), len(plane)), np.uint64)
    for key, red in zip(keys, codes, strict=True):
        plane[:, 0] = red
        for channel in look_up(level_of, flat_codes(tables, plane)):
            key[:] = key << np.uint64(16) | channel
    (ordered := keys.reshape(-1)).sort()
    return 1 + int(np.count_nonzero(ordered[1:] != ordered[:-1]))
