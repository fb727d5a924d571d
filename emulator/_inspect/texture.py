"""Finds a spatial dither in one picture whose source is not known.

A dither makes *wiggles*: a sample that is one step above the samples on both sides of it, or one
step below both. A smooth picture has none at distances that are multiples of the dither's tile. In
a photograph the picture's own noise hides that, but the dither is still the only thing that is
correlated over long distances.

Pictures here are signed integers of (rows, columns, channels). A mask has the same shape, and is
true for the samples that may be used.
"""

from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array
from emulator._inspect.tiles import Tile, lines_along

LEAST_DOTS = 0.08
"""The least that `lone_dots` gives for a dither.

White noise has 0.125, and thin text about 0.04.
"""

_LONGEST = 128
_NO_WIGGLES, _LEAST_SMOOTH = 2e-4, 0.05
_DENSE_WIGGLES, _MOSTLY_SMOOTH = 0.14, 0.5
_SIGNIFICANT = 7
"""How many standard deviations a correlation must be above the noise to count."""
_MOST_LEVELS = 8
_STRAY_SHARE = 0.002
"""A value that is rarer than this, as on a pointer's soft edge, does not count as a level."""


@dataclass(frozen=True)
class DitherTexture:
    tile: Tile | None
    """The tile, or None if the dither is irregular, as noise and error diffusion are."""
    channels: tuple[int, ...]


def level_step(picture: Array, mask: Array) -> int:
    """Return the commonest step between neighbours, in the channel where that step is largest."""
    steps = [0]
    for channel in np.ndindex(picture.shape[2:]):
        plane = picture[..., channel]
        gaps = [np.diff(lines_along(axis, mask[..., channel], plane)[1]).ravel() for axis in (0, 1)]
        counts = np.bincount(np.abs(np.concatenate(gaps)), minlength=2)[1:]
        if counts.any():  # In a steep picture that may be several levels.
            spacing = np.diff(np.flatnonzero(np.bincount(plane[mask[..., channel]])))
            steps.append(
                min(1 + int(counts.argmax()), int(np.median(spacing)) if len(spacing) else 0)
            )
    return max(steps)


def find_texture(picture: Array, mask: Array, step: int) -> DitherTexture | None:
    """Return the picture's spatial dither, or None. Its steps may be up to about `step` codes."""
    reach = step + step // 4  # Scaled levels are not evenly spaced.
    axes = [_Axis(reach, *lines_along(axis, mask, picture)) for axis in (0, 1)]
    if all(axis.wiggles(1) < _NO_WIGGLES or axis.smooth_share(1) < _LEAST_SMOOTH for axis in axes):
        return None
    count = picture.shape[2]
    by_channel = np.max(
        [[axis.wiggles(1, np.s_[c::count]) for c in range(count)] for axis in axes], 0
    )
    channels = tuple(np.flatnonzero(by_channel > 0.02 * by_channel.max()).tolist())
    rows, columns = (axis.repeat() for axis in axes)
    if rows and columns:
        side = max(rows, columns)
        if rows != columns and side in (2, 4) and 3 not in (rows, columns):
            # A steep slope hides the wiggles of a small tile.
            square = threshold_map(picture, mask, (side, side), step)
            if np.std(square - np.roll(square, (rows, columns), (0, 1))) > 0.2 * np.std(square):
                rows = columns = side
        return DitherTexture((rows, columns), channels)
    return DitherTexture(None, channels) if all(axis.is_dense() for axis in axes) else None


def lone_dots(picture: Array, mask: Array, step: int) -> float:
    """Return the share of the small steps between neighbours that belong to lone dots.

    A lone dot is a step above all four of its neighbours, or a step below them all. The share is 1
    for a checkerboard of single pixels, and 0 for stripes.
    """
    middle, valid = picture[1:-1, 1:-1], mask[1:-1, 1:-1]
    sides = [picture[:-2, 1:-1], picture[2:, 1:-1], picture[1:-1, :-2], picture[1:-1, 2:]]
    total, edges = np.zeros(middle.shape, np.int8), 0
    for side in sides:
        gaps = middle - side
        signs = np.sign(gaps).astype(np.int8) * (valid & (np.abs(gaps) <= step + step // 4))
        total, edges = total + signs, edges + int(np.count_nonzero(signs))
    return float(4 * np.count_nonzero(np.abs(total) == 4) / max(1, edges))


def threshold_map(picture: Array, mask: Array, tile: Tile, step: int) -> Array:
    """Return (rows, columns): how much brighter than average each place of the tile tends to be."""
    rows, columns = (side // n * n for side, n in zip(picture.shape, tile, strict=False))
    shape = (rows // tile[0], tile[0], columns // tile[1], tile[1], -1)
    cells = picture[:rows, :columns].reshape(shape).transpose(1, 3, 0, 2, 4).reshape(*tile, -1)
    is_smooth = mask[:rows, :columns].reshape(shape).all(axis=(1, 3)).ravel()
    is_smooth &= np.ptp(cells, axis=(0, 1)) <= 2 * step + step // 2
    means = cells[..., is_smooth].sum(axis=2, dtype=float) / max(1, is_smooth.sum())
    # Every tile of a ramp has the ramp's slope, which is no part of the dither.
    for axis, length in enumerate(tile):
        valid, lines = lines_along(axis, mask, picture)
        rises = (lines[:, length:] - lines[:, :-length])[valid[:, length:] & valid[:, :-length]]
        rises = rises[np.abs(rises) <= 2 * step + step // 2]
        slope = rises.mean() / length if len(rises) else 0
        means -= np.expand_dims(slope * np.arange(length), 1 - axis)
    return means - means.mean()


@dataclass(frozen=True, eq=False)
class _Axis:
    """Some rows or some columns of a picture, as (lines, length). Steps up to `reach` are small."""

    reach: int
    valid: Array
    lines: Array

    def wiggles(self, distance: int, lines: slice = np.s_[:]) -> float:
        """Return the share of the samples that are wiggles at this distance."""
        before, after, is_smooth = self._triples(distance, lines)
        return float(np.mean(is_smooth & (before * after > 0))) if is_smooth.size else 0

    def is_dense(self) -> bool:
        smooth_share = self.smooth_share(1)
        return smooth_share > _MOSTLY_SMOOTH and self.wiggles(1) > _DENSE_WIGGLES * smooth_share

    def repeat(self) -> int | None:
        """Return the length of the dither's tile along this axis, or None if it has none."""
        longest = min(_LONGEST, self.lines.shape[1] // 2)
        if (nearest := self.wiggles(1)) < _NO_WIGGLES:
            return 1
        correlation = self._correlation()
        scores = {n: float(correlation[n::n].mean()) for n in range(1, longest + 1)}
        best, significant = (
            max(scores.values(), default=0),
            _significant_repeat(correlation, longest),
        )
        for length in (n for n, score in scores.items() if score > max(0.4 * best, 0.05)):
            # Far apart, few samples of a photograph are close enough in value to make a wiggle.
            smooth_share = self.smooth_share(length) if significant and length > significant else 1
            if self.wiggles(length) < 0.01 * nearest * smooth_share:
                return length
        return significant

    def smooth_share(self, distance: int) -> float:
        """Return the share of the samples within a step of both samples at this distance."""
        return (
            float(np.mean(self._triples(distance)[2])) if self.lines.shape[1] > 2 * distance else 0
        )

    def _triples(self, distance: int, lines: slice = np.s_[:]) -> tuple[Array, Array, Array]:
        values, valid, n = self.lines[lines], self.valid[lines], distance
        middle = values[:, n:-n]
        before, after = middle - values[:, : -2 * n], middle - values[:, 2 * n :]
        is_smooth = valid[:, n:-n] & valid[:, : -2 * n] & valid[:, 2 * n :]
        is_smooth &= (np.abs(before) <= self.reach) & (np.abs(after) <= self.reach)
        return np.sign(before), np.sign(after), is_smooth

    def _correlation(self) -> Array:
        """Return the autocorrelation of the small steps, at distances from 0 to half a line."""
        steps = np.diff(self.lines).astype(np.float32)
        is_smooth = self.valid[:, 1:] & self.valid[:, :-1] & (np.abs(steps) <= self.reach)
        steps *= is_smooth
        steps -= is_smooth * (
            steps.sum(1, keepdims=True) / np.maximum(is_smooth.sum(1, keepdims=True), 1)
        )
        length = self.lines.shape[1]
        products, pairs = (
            np.fft.irfft((np.abs(np.fft.rfft(each, 2 * length)) ** 2).sum(axis=0))[
                : length // 2 + 1
            ]
            for each in (steps, is_smooth.astype(np.float32))
        )
        covariance = products / np.maximum(pairs, 1)
        return covariance / max(covariance[0], 1e-12)


def _significant_repeat(correlation: Array, longest: int) -> int | None:
    """Return the tile length that the autocorrelation shows, or None if it shows none.

    Samples are correlated at the multiples of the true length, and no more so at those of twice
    that length.
    """
    far = np.arange(len(correlation)) >= min(8, len(correlation) // 2)

    def at_multiples(length: int) -> Array:
        return correlation[::length][far[::length]]

    lengths = [n for n in range(2, longest + 1) if len(at_multiples(n)) >= 3]
    if not lengths:
        return None
    length = max(lengths, key=lambda n: at_multiples(n).mean() * np.sqrt(len(at_multiples(n))))
    beyond = correlation[far]
    noise = min(float(np.std(beyond[n:] - beyond[:-n])) for n in lengths[length - 2 :: length][:8])
    noise = max(noise / np.sqrt(2), 1e-3)
    peaks = at_multiples(length)
    if peaks.mean() * np.sqrt(len(peaks)) < _SIGNIFICANT * noise:
        return None
    for factor in (2, 2, 2, 2, 3, 5):
        # Compare each peak with those on either side, since the picture adds a slow trend.
        places = np.arange(factor * length, len(correlation) - length, factor * length)
        gains = (
            correlation[places] - (correlation[places - length] + correlation[places + length]) / 2
        )
        if len(gains) >= 5 and gains.mean() * np.sqrt(len(gains)) > 5 * max(gains.std(), 1e-3):
            length *= factor
    return length


def few_levels(values: Array) -> Array | None:
    """Return the levels of one channel's samples, lowest first, or None if there are many.

    A coarse dither, such as one between 0, 85, 170 and 255, has steps as large as the picture's own
    edges. So it is recognised by having few levels, and not by having small steps.
    """
    counts = np.bincount(values.ravel())
    levels = np.flatnonzero(counts > _STRAY_SHARE * values.size)
    is_nearly_all = counts[levels].sum() > (1 - 5 * _STRAY_SHARE) * values.size
    return levels if len(levels) <= _MOST_LEVELS and is_nearly_all else None


def level_numbers(picture: Array, mask: Array) -> Array | None:
    """Return the picture with each channel's levels numbered from 0.

    A channel with many levels is left at 0. If no channel has a few different levels, None is
    returned.
    """
    numbers = np.zeros(picture.shape, np.int32)
    for channel in range(picture.shape[2]):
        plane = picture[..., channel]
        if (levels := few_levels(plane[mask[..., channel]])) is not None:
            numbers[..., channel] = np.searchsorted((levels[1:] + levels[:-1]) / 2, plane)
    return numbers if numbers.any() else None


def coarse_texture(numbers: Array, mask: Array, is_full_swing: bool) -> DitherTexture | None:
    """Return the dither in a picture of level numbers, or None for text, lines and test patterns.

    `is_full_swing` says that one step goes most of the way from black to white.
    """
    dots = lone_dots(numbers, mask, 1)
    is_checkerboard = dots > 0.95
    is_grid_of_dots = np.count_nonzero(np.diff(numbers, axis=0)) < 0.02 * numbers.size
    if dots < LEAST_DOTS or (is_full_swing and (is_checkerboard or is_grid_of_dots)):
        return None
    return find_texture(numbers, mask, 1)
