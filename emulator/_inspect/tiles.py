"""Finds a dither's smallest tile, from samples that had the same input and so should be alike."""

from dataclasses import dataclass

import numpy as np

from emulator._base import limits
from emulator._base.arrays import Array

Tile = tuple[int, int]
"""A tile's size, as (rows, columns)."""

_SAMPLES = 200_000
_ENOUGH_PAIRS = 24
_STRAY_SHARE, _LIKELY_SHARE = 1e-3, 0.04


@dataclass(frozen=True)
class Repeat:
    length: int
    is_confirmed: bool
    """False if too few samples with the same input lie a multiple of `length` apart to test it."""


def lines_along(axis: int, mask: Array, *pictures: Array) -> list[Array]:
    """Pick some lines that run along `axis` and touch the mask.

    The mask and the pictures are (rows, columns, channels). The same lines of each are returned as
    (lines, length), with the mask's first.
    """
    touched = np.flatnonzero(mask.any(axis=(axis, 2)))
    count = max(1, _SAMPLES // (mask.shape[axis] * mask.shape[2]))
    picked = np.sort(np.random.default_rng(0).permutation(touched)[:count])
    return [
        np.moveaxis(each.take(picked, 1 - axis), axis, 2).reshape(-1, mask.shape[axis])
        for each in (mask, *pictures)
    ]


def smallest_repeat(axis: int, mask: Array, inputs: Array, outputs: Array) -> Repeat | None:
    """Return the least distance along `axis` at which equal inputs give equal outputs."""
    valid, groups, values = lines_along(axis, mask, inputs, outputs)
    line, place = np.nonzero(valid)
    group = line.astype(np.int64) << 32 | groups[valid].astype(np.int64)
    _, group = np.unique(group, return_inverse=True)
    unconfirmed = None
    for length in range(1, min(limits.FRC_TILE_SIDE, valid.shape[1]) + 1):
        pairs, unlike = _pairs_at(length, valid, groups, values)
        if unlike > _STRAY_SHARE * pairs or (unconfirmed and not pairs):
            continue
        pairs, unlike = _pairs_at_all_multiples(group * length + place % length, values[valid])
        if unlike > _STRAY_SHARE * pairs:
            continue
        if pairs >= _ENOUGH_PAIRS:
            return Repeat(length, True)
        unconfirmed = unconfirmed or Repeat(length, False)
    return unconfirmed


def likely_repeat(axis: int, mask: Array, inputs: Array, outputs: Array) -> int | None:
    """Return the least distance at which nearly all equal inputs give equal outputs.

    This suits inputs that are only estimated, where `smallest_repeat` would be too strict.
    """
    lines = lines_along(axis, mask, inputs, outputs)
    for length in range(1, min(limits.FRC_TILE_SIDE + 1, mask.shape[axis])):
        pairs, unlike = _pairs_at(length, *lines)
        if pairs >= 4 * _ENOUGH_PAIRS and unlike < _LIKELY_SHARE * pairs:
            return length
    return None


def repeats_at(tile: Tile, mask: Array, inputs: Array, outputs: Array) -> bool:
    """Whether equal inputs give equal outputs at each place of this tile, apart from strays."""
    for axis, length in enumerate(tile):
        valid, groups, values = lines_along(axis, mask, inputs, outputs)
        line, place = np.nonzero(valid)
        keys = (line * length + place % length).astype(np.int64) << 32 | groups[valid].astype(int)
        pairs, unlike = _pairs_at_all_multiples(keys, values[valid])
        if unlike > _STRAY_SHARE * pairs:
            return False
    return True


def smallest_tile(table: Array) -> Tile:
    """Return the smallest tile that repeats in the last two axes of a table."""
    return _period(np.moveaxis(table, -2, 0)), _period(np.moveaxis(table, -1, 0))


def _period(values: Array) -> int:
    """Return the shortest cycle along the first axis. It can only be a divisor of the length."""
    divisors = (n for n in range(1, len(values) + 1) if len(values) % n == 0)
    return next(n for n in divisors if np.array_equal(values[n:], values[:-n]))


def _pairs_at(distance: int, valid: Array, groups: Array, values: Array) -> tuple[int, int]:
    """Count the pairs of samples of one group at this distance, and the pairs that differ."""
    later, earlier = np.s_[:, distance:], np.s_[:, :-distance]
    alike = valid[later] & valid[earlier] & (groups[later] == groups[earlier])
    unlike = alike & (values[later] != values[earlier])
    return int(np.count_nonzero(alike)), int(np.count_nonzero(unlike))


def _pairs_at_all_multiples(keys: Array, values: Array) -> tuple[int, int]:
    """Count the samples that follow another with the same key, and those that differ from it."""
    order = np.argsort(keys, kind="stable")
    follows = np.diff(keys[order]) == 0
    differs = values[order][1:] != values[order][:-1]
    return int(np.count_nonzero(follows)), int(np.count_nonzero(follows & differs))
