"""Measures which samples of a capture change, and whether by as little as a dither moves them."""

import zlib
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from emulator._base.arrays import Array
from emulator._inspect.cycle import Cycle, exact_cycle
from emulator._inspect.spool import Spool
from emulator._inspect.texture import few_levels

SAMPLES = 1 << 14

_LARGEST_STEP = 1 / 6
"""The largest step of an ordinary dither, as a share of white. A 3-bit step is a seventh.

A dither of fewer bits is recognised by its few values instead.
"""
_POINTER_PIXELS, _POINTER_SHARE = 96 * 96, 0.2
_FOREIGN_SHARE = 0.3
_BUSY_SHARE = 0.25
"""A dithered block changes in at least this share of the frames in which anything changes."""


@dataclass(frozen=True, eq=False)
class Activity:
    """How each sample of a capture changes over time."""

    frames: list[int]
    """The frames that show the picture. The others, such as black ones, are foreign."""
    low: Array
    high: Array
    mean: Array
    """`low`, `high` and `mean` are (rows, columns, channels), taken over those frames."""
    largest_step: int
    """The most codes by which a dither might move a sample."""
    disturbed: Array
    """(rows, columns): true at and near pixels that changed by more than `largest_step`."""
    disturbed_area: float
    """How many pixels are far from their usual value in a typical frame."""
    changing: Array
    """(rows, columns, channels): true for undisturbed samples that change as a dither might.

    They either follow an exact cycle, or lie in a block that keeps changing.
    """
    exact: Cycle | None
    """The cycle that all undisturbed pixels go through, if they do so without any slip."""
    live_share: float
    """The share of the frames that differ from the one before."""

    @property
    def is_more_than_a_pointer(self) -> bool:
        return self.disturbed_area > min(_POINTER_PIXELS, _POINTER_SHARE * self.disturbed.size)


def sample_indices(mask: Array, count: int) -> Array:
    """Pick up to `count` flat indices at which `mask` is true. The choice is repeatable."""
    flat, generator = mask.reshape(-1), np.random.default_rng(0)
    if (total := np.count_nonzero(flat)) > 8 * count:  # Listing millions would only cost memory.
        tried = generator.integers(0, flat.size, 2 * count * flat.size // total)
        places = np.unique(tried[flat[tried]])
    else:
        places = np.flatnonzero(flat)
    return generator.permutation(places)[:count]


def measure_activity(spool: Spool) -> Activity:
    places = sample_indices(np.ones(spool.shape, bool), SAMPLES)
    anywhere = spool.series(range(spool.count), places)
    largest_step = _largest_step(spool, anywhere, places % spool.shape[2])
    exact = _exact_cycle(spool, None)
    frames = _frames_of_the_picture(anywhere, largest_step, exact is not None)
    side = 16 if min(spool.shape[:2]) >= 256 else 8
    previous = spool.frame(frames[0])
    low, high, total = previous.copy(), previous.copy(), previous.astype(np.uint32)
    busy, live = np.zeros([-(-n // side) for n in spool.shape[:2]], int), 0
    for frame in map(spool.frame, frames[1:]):
        np.minimum(low, frame, out=low)
        np.maximum(high, frame, out=high)
        total += frame
        changed = _by_block(frame != previous, side)
        busy, live, previous = busy + changed, live + int(changed.any()), frame
    swing = high - low
    strong = swing > largest_step
    disturbed = _dilate(np.asarray(strong.any(axis=2)))
    is_busy = (busy >= max(1, _BUSY_SHARE * live)).repeat(side, axis=0).repeat(side, axis=1)
    if len(frames) < spool.count:
        exact = None
    elif disturbed.any():
        exact = _exact_cycle(spool, disturbed)
    trusted = (is_busy[: len(swing), : swing.shape[1]] | (exact is not None)) & ~disturbed
    return Activity(
        frames,
        low,
        high,
        np.divide(total, len(frames), dtype=np.float32),
        largest_step,
        disturbed,
        _disturbed_area(spool, frames, strong, largest_step),
        (swing > 0) & trusted[..., np.newaxis],
        exact,
        live / max(1, len(frames) - 1),
    )


def smoothness(spool: Spool, activity: Activity) -> float:
    """Return how much the changes of neighbouring samples are correlated, from −1 to 1.

    The lower of the vertical and the horizontal figure is returned. A dither makes neighbours
    differ, while a codec's errors and a moving picture are smooth.
    """
    sums, pairs = np.zeros((2, 2)), list(pairwise(activity.frames))
    for pair in pairs[:: -(-len(pairs) // 24)]:
        earlier, later = map(spool.frame, pair)
        if np.array_equal(earlier, later):
            continue
        for axis in (0, 1):
            lines = (
                np.s_[:, :: -(-earlier.shape[1] // 61)]
                if axis == 0
                else np.s_[:: -(-len(earlier) // 61)]
            )
            change = np.subtract(later[lines], earlier[lines], dtype=np.float32)
            change = np.moveaxis(change * activity.changing[lines], axis, 0)
            sums[axis] += (change[1:] * change[:-1]).sum(), (change * change).sum()
    return float((sums[:, 0] / np.maximum(sums[:, 1], 1)).min())


def _largest_step(spool: Spool, series: Array, channels: Array) -> int:
    """Return the most codes by which a dither might move a sample of this capture.

    A dither of few levels may exceed the usual limit. It is recognised because it keeps to its few
    values, and keeps the local brightness steady. `series` is (frames, samples), and `channels`
    gives each sample's channel.
    """
    usual = int(_LARGEST_STEP * spool.top)
    levels = [few_levels(series[:, channels == each]) for each in np.unique(channels)]
    gaps = [int(np.diff(each).max()) for each in levels if each is not None and len(each) > 1]
    step, swinging = max(gaps, default=0), np.ptp(series, axis=0) > usual
    if step <= usual or not swinging.any():
        return usual
    # In a small area, such a dither differs from a pointer or from text in that it keeps changing.
    changes = np.count_nonzero(np.diff(series[:, swinging], axis=0), axis=0)
    is_recurring = np.median(changes) >= max(4, len(series) / 8) and step < 0.6 * spool.top
    if np.mean(swinging) < _POINTER_SHARE and not is_recurring:
        return usual
    side = min(8, *spool.shape[:2])
    means = []
    for index in range(0, spool.count, -(-spool.count // 7)):
        frame = spool.frame(index)[: spool.shape[0] // side * side, : spool.shape[1] // side * side]
        means.append(
            frame.reshape(len(frame) // side, side, -1, side * frame.shape[2]).mean((1, 3))
        )
    unsteady = np.mean(np.ptp(means, axis=0) > step / 3)
    return step if unsteady < min(0.05, np.mean(swinging) / 4) else usual


def _exact_cycle(spool: Spool, left_out: Array | None) -> Cycle | None:
    """Find an exact cycle in whole frames, so that a longer cycle in a few pixels counts too."""
    checksums = []
    for frame in map(spool.frame, range(spool.count)):
        if left_out is not None:
            frame[left_out] = 0
        checksums.append(zlib.crc32(frame.data))
    return exact_cycle(np.array(checksums))


def _frames_of_the_picture(series: Array, largest_step: int, is_periodic: bool) -> list[int]:
    """Return the frames that are not foreign. `series` is (frames, samples).

    If most frames are far from the median, the picture is not a still and all frames are kept. A
    black frame that comes in every cycle is kept too, since it is the lower level of a dark
    picture.
    """
    usual = np.median(series, axis=0)
    far = np.array([np.mean(np.abs(frame - usual) > largest_step) for frame in series])
    is_black = ~series.any(axis=1) & (np.mean(usual > 0) > _FOREIGN_SHARE and not is_periodic)
    if np.median(far) > _POINTER_SHARE or len(series) < 3:
        return list(range(len(series)))
    return np.flatnonzero((far < _FOREIGN_SHARE + np.median(far)) & ~is_black).tolist()


def _disturbed_area(spool: Spool, frames: list[int], strong: Array, largest_step: int) -> float:
    if not strong.any():
        return 0
    series = spool.series(frames, sample_indices(strong, SAMPLES // 4))
    is_far = np.abs(series - np.median(series, axis=0)) > largest_step / 2
    return float(is_far.mean() * np.count_nonzero(strong.any(axis=2)))


def _by_block(mask: Array, side: int) -> Array:
    """Return, for each block of `side` by `side` pixels, whether any of its samples is true."""
    rows = mask.reshape(len(mask), -1)
    bands = np.array([rows[top : top + side].any(axis=0) for top in range(0, len(rows), side)])
    return np.logical_or.reduceat(bands, np.arange(0, bands.shape[1], side * mask.shape[2]), 1)


def _dilate(mask: Array) -> Array:
    """Grow a mask by two pixels, which covers a pointer's soft edge."""
    for _ in range(2):
        padded = np.pad(mask, 1)
        mask = mask | padded[2:, 1:-1] | padded[:-2, 1:-1] | padded[1:-1, 2:] | padded[1:-1, :-2]
    return mask
