"""Learns a device's levels, and what it does with each code, from a capture and its source."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array, rounded_ratio
from emulator._base.errors import InputError
from emulator._base.wording import option
from emulator._inspect.activity import Activity
from emulator._inspect.cycle import FOREIGN, Cycle
from emulator._inspect.spool import Spool
from emulator._inspect.tiles import Tile

_MAX_CELLS = 1 << 27
_CONCLUSIVE_LEVELS = 8


@dataclass(frozen=True, eq=False)
class Observed:
    """What one channel was seen to do. Each array has a row for each code that the source shows."""

    codes: Array
    low: Array
    high: Array
    """`low` and `high` are the two values that a code moves between, or twice its only value."""
    raised: Array
    known: Array
    """`raised` and `known` are booleans of [code, phase, row, column]. Unseen cells are unknown."""


def code_levels(count: int, codes: Array, low: Array, high: Array, valid: Array) -> Array:
    """Return (2, count): the lower and the higher output value of each of `count` input codes.

    They are the code's commonest value, and the commonest other value that is close to it. A code
    that is not shown has −1. `codes` is one channel of the source, and `low` and `high` are each
    sample's extremes in the capture.
    """
    keys = codes[valid].astype(np.int64) << 16
    found, counts = np.unique(
        np.concatenate([keys | low[valid], keys | high[valid]]), return_counts=True
    )
    found = found[np.lexsort((-counts, found >> 16))]
    code, value = found >> 16, found & 0xFFFF
    first = np.full(count, -1)
    first[code[::-1]] = value[::-1]
    gaps = np.abs(value - first[code])
    second = first.copy()
    second[code[gaps > 0][::-1]] = value[gaps > 0][::-1]
    # A pointer that never moves gives some codes a second value, but seldom a close one.
    usual = np.abs(second - first)[second != first]
    is_close = (gaps > 0) & (gaps <= (3 * np.median(usual) if len(usual) else 0))
    second = first.copy()
    second[code[is_close][::-1]] = value[is_close][::-1]
    return np.sort([first, second], axis=0)


def observe(
    spool: Spool,
    activity: Activity,
    cycle: Cycle,
    channel: int,
    source: Array,
    levels: Array,
    tile: Tile,
) -> Observed:
    """Find out in which phases and at which places of the tile each code is raised.

    `source` is one channel's input codes, and `levels` comes from `code_levels`. Every sample votes
    for one of its code's two values.
    """
    codes, frames = np.flatnonzero(levels[0] >= 0), cycle.first_frames()
    if len(codes) * len(frames) * tile[0] * tile[1] > _MAX_CELLS:
        raise InputError(
            f"{len(codes)} codes in {len(frames)} frames of a {tile[0]}x{tile[1]} tile are past "
            f"the limit of {_MAX_CELLS:,} entries for a clone."
        )
    y, x = np.ix_(*map(np.arange, source.shape))
    row = np.searchsorted(codes, np.arange(levels.shape[1])).clip(max=len(codes) - 1)[source]
    cells = (row * tile[0] + y % tile[0]) * tile[1] + x % tile[1]
    low, high = (each.astype(np.int32)[source] for each in levels)
    votes = np.zeros((len(frames), len(codes) * tile[0] * tile[1]), np.int8)

    def tally(frame: int, where: Array | slice) -> Array:
        values = spool.frame(frame)[..., channel][where]
        signs = np.where(values == low[where], np.int8(-1), values == high[where])
        return np.bincount(cells[where].ravel(), signs.ravel(), votes.shape[1])

    # One frame of each phase is enough for an undisturbed pixel. A disturbed one needs several.
    disturbed = activity.disturbed
    undisturbed = ~disturbed if disturbed.any() else np.s_[:]
    for phase, frame in enumerate(frames):
        total = spool.count * tally(frame, undisturbed)
        same = cycle.phases == cycle.phases[frame]
        for other in (
            np.flatnonzero(same & (cycle.phases != FOREIGN))[:7] if disturbed.any() else ()
        ):
            total += tally(other, disturbed)
        votes[phase] = np.sign(total)
    by_code = votes.reshape(len(frames), len(codes), *tile).swapaxes(0, 1)
    raised, known = by_code > 0, by_code != 0
    has_low, has_high = (np.asarray(each.any(axis=(1, 2, 3))) for each in (by_code < 0, raised))
    lows, highs = levels[0, codes], levels[1, codes]
    lows, highs = np.where(has_low | ~has_high, lows, highs), np.where(has_high, highs, lows)
    return Observed(codes, lows, highs, raised & has_low.reshape(-1, 1, 1, 1), known)


def device_levels(observed: Observed, capture_bits: int, bits: int | None) -> Array:
    """Return the values that the device's levels have in the capture, lowest first.

    A capture may hold them scaled: a 6-bit device in 8 bits may give 0, 4, 8 and so on. `bits` is
    the device's depth, if the user has given it.
    """
    seen = np.union1d(observed.low, observed.high)
    dithers = observed.low != observed.high

    def explains(levels: Array) -> bool:
        low, high = (
            np.searchsorted(levels, each[dithers]) for each in (observed.low, observed.high)
        )
        return bool(np.isin(seen, levels).all() and (high - low == 1).all())

    whole = np.arange(2**capture_bits)
    if bits is not None:
        for levels in _scalings(bits, capture_bits) if bits < capture_bits else [whole]:
            if np.isin(seen, levels).all():
                return levels
        raise InputError(
            f"{option('bits')} is {bits}, but the capture's values are not those of {bits} bits, "
            f"scaled to {capture_bits} or not."
        )
    for depth in range(1, capture_bits) if dithers.any() or len(seen) >= _CONCLUSIVE_LEVELS else ():
        for levels in _scalings(depth, capture_bits):
            if explains(levels):
                return levels
    return whole if explains(whole) else seen


def _scalings(bits: int, capture_bits: int) -> Iterator[Array]:
    """Yield the levels in each usual scaling: zero-padded, rounded, floored and bit-replicated."""
    codes, spare, top = np.arange(2**bits), capture_bits - bits, 2**capture_bits - 1
    yield codes << spare
    yield rounded_ratio(codes * top, 2**bits - 1)
    yield codes * top // (2**bits - 1)
    yield np.asarray(sum(codes << spare >> shift for shift in range(0, capture_bits, bits)))
