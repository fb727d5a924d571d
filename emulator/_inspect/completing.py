"""Completes what was observed into a level and a dither pattern for every input code."""

from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array
from emulator._inspect.learning import Observed

_CLOSE_ENOUGH = 0.2
"""How far a pattern's mean may be from a code's expected mean and still be used, in levels."""


@dataclass(frozen=True, eq=False)
class ChannelModel:
    """What one channel of a device does with every input code."""

    level: Array
    pattern: Array
    """`level` and `pattern` are (codes,): each code's lower level, and its index in `patterns`."""
    patterns: Array
    """Booleans of [pattern, phase, row, column], dimmest first. The first raises nothing."""

    @property
    def duties(self) -> Array:
        """The share of each pattern's cells that are raised."""
        return self.patterns.mean(axis=(1, 2, 3))


class _Patterns:
    """The patterns found so far, with their cells packed into bits. Some cells may be unknown."""

    def __init__(self, cells: int) -> None:
        self.known = np.packbits(np.ones((1, cells), bool), axis=1)
        self.raised = np.zeros_like(self.known)

    @property
    def duties(self) -> Array:
        return np.bitwise_count(self.raised).sum(1) / np.bitwise_count(self.known).sum(1).clip(1)

    def fitting(self, raised: Array, known: Array) -> Array:
        """Return the patterns that agree with these cells wherever both are known."""
        return np.flatnonzero(~((self.raised ^ raised) & self.known & known).any(axis=1))

    def merge(self, index: int | None, raised: Array, known: Array) -> int:
        """Add the cells to a pattern, or start a new one if `index` is None. Return its index."""
        if index is None:
            self.raised, self.known = (
                np.vstack([self.raised, raised]),
                np.vstack([self.known, known]),
            )
            return len(self.known) - 1
        self.raised[index] |= raised
        self.known[index] |= known
        return index


def complete(observed: Observed, levels: Array, count: int) -> ChannelModel:
    """Model all `count` input codes of a channel whose output values are `levels`.

    A code that was seen at every place of the tile is exact. Any other takes the nearest pattern
    that agrees with what was seen.
    """
    shape, codes = observed.raised.shape[1:], observed.codes
    raised, known = (each.reshape(len(codes), -1) for each in (observed.raised, observed.known))
    base, coverage = np.searchsorted(levels, observed.low), known.mean(axis=1)
    means = base + raised.sum(axis=1) / known.sum(axis=1).clip(1)
    is_whole = coverage == 1
    expected = means.copy()
    if is_whole.sum() >= 2:
        between = ~is_whole & (codes > codes[is_whole][0]) & (codes < codes[is_whole][-1])
        expected[between] = np.interp(codes[between], codes[is_whole], means[is_whole])

    patterns = _Patterns(raised.shape[1])
    level, pattern = np.zeros(count, int), np.zeros(count, int)
    for row in np.argsort(-coverage, kind="stable"):
        own, cells = np.packbits(raised[row]), np.packbits(known[row])
        readings = [(base[row], own)]
        # A code that showed one value may instead have been raised wherever it was seen.
        if not (own.any() or is_whole[row]) and base[row]:
            readings.append((base[row] - 1, cells))
        duties = patterns.duties
        options = [
            (abs(lower + duties[index] - expected[row]), int(lower), int(index), bits)
            for lower, bits in readings
            for index in patterns.fitting(bits, cells)
        ]
        best = min(options, key=lambda option: option[0], default=None)
        if best and (best[0] <= _CLOSE_ENOUGH or not own.any()):
            level[codes[row]], pattern[codes[row]] = (
                best[1],
                patterns.merge(best[2], best[3], cells),
            )
        else:
            level[codes[row]], pattern[codes[row]] = base[row], patterns.merge(None, own, cells)

    filled = _fill_unseen_cells(patterns, raised.shape[1])
    duties = filled.mean(axis=1)
    unseen = np.setdiff1d(np.arange(count), codes)
    wanted = _interpolate_means(
        unseen, codes, level[codes] + duties[pattern[codes]], count, len(levels)
    )
    choice = np.abs(np.append(duties, 1) - (wanted % 1)[:, np.newaxis]).argmin(axis=1)
    level[unseen], pattern[unseen] = wanted // 1 + choice // len(duties), choice % len(duties)
    order = np.argsort(duties, kind="stable")
    return ChannelModel(level, np.argsort(order)[pattern], filled[order].reshape(-1, *shape))


def _fill_unseen_cells(patterns: _Patterns, cells: int) -> Array:
    """Complete the patterns. An unseen cell is raised if the other patterns often raise it."""
    raised, known = (
        np.unpackbits(each, axis=1, count=cells).astype(bool)
        for each in (patterns.raised, patterns.known)
    )
    duties = patterns.duties
    readiness = np.zeros(cells)
    for own, seen, duty in zip(raised, known, duties, strict=True):
        readiness += seen * (own - duty)
    rank = np.argsort(np.argsort(-readiness, kind="stable")) / cells
    return np.where(known, raised, rank < duties[:, np.newaxis])


def _interpolate_means(unseen: Array, codes: Array, means: Array, count: int, levels: int) -> Array:
    """Estimate the mean level of unseen codes linearly, from the seen ones, black and white."""
    ends = {0: 0.0, count - 1: levels - 1.0} | dict(
        zip(codes.tolist(), means.tolist(), strict=True)
    )
    return np.interp(unseen, sorted(ends), [ends[code] for code in sorted(ends)])
