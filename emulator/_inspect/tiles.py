"""The smallest tile, from samples that had the same input and so should behave alike."""

from dataclasses import dataclass

import numpy as np

from emulator._base import limits
from emulator._base.arrays import Array

Tile = tuple[int, int]
"""Rows and columns."""

_SAMPLES = 200_000
_ENOUGH_PAIRS = 24
_STRAY_SHARE, _LIKELY_SHARE = 1e-3, 0.04


@dataclass(frozen=True)
class Repeat:
    length: int
    is_confirmed: bool
    """Otherwise no two samples of one input lie a multiple of it apart."""


def lines_along(axis: int, mask: Array, *pictures: Array) -> list[Array]:
    """Some lines of each (rows, columns, channels) picture, the mask first, as (lines, length).

    They run along `axis`, and are picked from those that the mask touches.
    """
    touched = np.flatnonzero(mask.any(axis=(axis, 2)))
    count = max(1, _SAMPLES // (mask.shape[axis] * mask.shape[2]))
    picked = np.sort(np.random.default_rng(0).permutation(touched)[:count])
    return [
        np.moveaxis(each.take(picked, 1 - axis), axis, 2).reshape(-1, mask.shape[axis])
        for each in (mask, *pictures)
    ]


def smallest_repeat(axis: int, mask: Array, inputs: Array, outputs: Array) -> Repeat | None:
    """The least distance along `axis` at which equal inputs give equal outputs within the mask."""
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
    """The same where `inputs` only tend to tell equal inputs, so that a few pairs may differ."""
    lines = lines_along(axis, mask, inputs, outputs)
    for length in range(1, min(limits.FRC_TILE_SIDE + 1, mask.shape[axis])):
        pairs, unlike = _pairs_at(length, *lines)
        if pairs >= 4 * _ENOUGH_PAIRS and unlike < _LIKELY_SHARE * pairs:
            return length
    return None


def repeats_at(tile: Tile, mask: Array, inputs: Array, outputs: Array) -> bool:
    """Whether nothing speaks against this tile."""
    for axis, length in enumerate(tile):
        valid, groups, values = lines_along(axis, mask, inputs, outputs)
        line, place = np.nonzero(valid)
        keys = (line * length + place % length).astype(np.int64) << 32 | groups[valid].astype(int)
        pairs, unlike = _pairs_at_all_multiples(keys, values[valid])
        if unlike > _STRAY_SHARE * pairs:
            return False
    return True


def smallest_tile(table: Array) -> Tile:
    """Of a table whose last two axes are a tile already."""
    rows, columns = (
        next(n for n in range(1, table.shape[axis] + 1) if (np.roll(table, n, axis) == table).all())
        for axis in (-2, -1)
    )
    return rows, columns


def _pairs_at(distance: int, valid: Array, groups: Array, values: Array) -> tuple[int, int]:
    """How many samples of one group lie that far apart, and how many of those differ."""
    later, earlier = np.s_[:, distance:], np.s_[:, :-distance]
    alike = valid[later] & valid[earlier] & (groups[later] == groups[earlier])
    unlike = alike & (values[later] != values[earlier])
    return int(np.count_nonzero(alike)), int(np.count_nonzero(unlike))


def _pairs_at_all_multiples(keys: Array, values: Array) -> tuple[int, int]:
    """How many samples follow another of their key, and how many of those differ from it."""
    order = np.argsort(keys, kind="stable")
    follows = np.diff(keys[order]) == 0
    differs = values[order][1:] != values[order][:-1]
    return int(np.count_nonzero(follows)), int(np.count_nonzero(follows & differs))
