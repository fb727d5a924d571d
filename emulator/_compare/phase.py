"""Lines up two captures that began at different frames. Their order does not matter."""

import math
from collections.abc import Iterable

import numpy as np

from emulator._base.arrays import Array
from emulator._captures.reader import CaptureReader
from emulator._compare.alignment import Alignment, Fingerprints, fingerprints

SEARCHED_FRAMES = 256

_DITHER_SHARE = 0.125
"""The most by which dither can make a still's frames differ, as a share of its brightest code."""


def find_phase(a: CaptureReader, b: CaptureReader) -> Alignment:
    if shows_unrepeating_still(a, b):
        return _align_in_time(a, b)
    periods = stated_periods(a, b)
    left, right = fingerprints(a, b, max(SEARCHED_FRAMES, *(periods or (1,))))
    if _lead_rank(a, left) >= _lead_rank(b, right):
        return _align(a, b, left, right)
    return _align(b, a, right, left).swapped()


def stated_periods(a: CaptureReader, b: CaptureReader) -> tuple[int, int] | None:
    """Return the periods of A and B if the manifests say that the source was a still that repeats.

    A capture without a manifest is taken to be like the other one.
    """
    first, second = a.manifest or b.manifest, b.manifest or a.manifest
    if first and second and first.source.still and second.source.still:
        return (first.period, second.period) if first.period and second.period else None
    return None


def shows_unrepeating_still(a: CaptureReader, b: CaptureReader) -> bool:
    """Whether a manifest says that a still was shown on a pipeline with feedback."""
    return any(each.manifest and each.manifest.is_still_with_feedback for each in (a, b))


def _align_in_time(a: CaptureReader, b: CaptureReader) -> Alignment:
    """Line up the captures of a still with feedback.

    Once such a still has settled, many offsets fit, and some of them would leave out just the
    frames that are wrong. So two manifests decide the offset. A capture without one has to begin
    within the other capture, and leaving out a frame never makes an offset fit better.
    """
    counts = a.count, b.count
    if a.manifest and b.manifest:
        are_stills = a.manifest.source.still and b.manifest.source.still
        periods = (a.manifest.period or 0, b.manifest.period or 0) if are_stills else None
        return Alignment(counts, b.manifest.first_frame - a.manifest.first_frame, periods)
    if not a.manifest:
        return _align_in_time(b, a).swapped()
    distance = _distances(*fingerprints(a, b, SEARCHED_FRAMES))

    def fit(offset: int) -> tuple[int, float]:
        overlap = distance.diagonal(offset)
        return int(np.count_nonzero(overlap == 0)), float((2 - overlap).sum())

    least_overlap = (min(distance.shape) + 1) // 2
    return Alignment(counts, max(range(distance.shape[1] - least_overlap + 1), key=fit))


def _lead_rank(capture: CaptureReader, prints: Fingerprints) -> tuple[object, ...]:
    """Rank a capture, so that the same one leads whichever the user names first.

    A capture with a manifest ranks higher, and then a shorter one.
    """
    return capture.manifest is not None, -capture.count, prints.checksums.tolist()


def _align(
    a: CaptureReader, b: CaptureReader, left: Fingerprints, right: Fingerprints
) -> Alignment:
    """Line `b` up with `a`, which is the capture that leads."""
    counts, stated = (a.count, b.count), None
    if a.manifest and b.manifest:
        stated = b.manifest.first_frame - a.manifest.first_frame
    distance = _distances(left, right)
    periods = stated_periods(a, b)
    if periods is None:
        offset = _sliding_offset(distance, stated)
        if a.manifest or not (period := _guessed_period(left, right, offset, counts)):
            return Alignment(counts, offset)
        periods = (period, period)
    return Alignment(counts, _cyclic_offset(distance, periods, stated), periods)


def _distances(left: Fingerprints, right: Fingerprints) -> Array:
    """Return distances as [frame of B, frame of A]: 0 for equal frames, and 1 to 2 for others.

    On this scale the number of equal frames counts most, and one very different frame cannot
    outweigh the rest.
    """
    gaps = np.array(
        [np.abs(left.samples - each).mean(axis=1, dtype=float) for each in right.samples]
    )
    return np.where(right.checksums[:, np.newaxis] == left.checksums, 0, 2 - 1 / (1 + gaps))


def _sliding_offset(distance: Array, stated: int | None) -> int:
    """Return the offset at which two clips agree best. `stated` is the one in their manifests."""
    frames_b, frames_a = distance.shape
    least_overlap = (min(distance.shape) + 1) // 2
    offsets = list(range(least_overlap - frames_b, frames_a - least_overlap + 1))
    if stated is not None and -frames_b < stated < frames_a:
        offsets.append(stated)

    def misfit(offset: int) -> tuple[float, bool, float, int]:
        """The median ranks first. By the mean, an offset could win by leaving a wrong frame out."""
        overlap = distance.diagonal(offset)
        return float(np.median(overlap)), offset != stated, overlap.mean(), abs(offset)

    return min(offsets, key=misfit)


def _cyclic_offset(distance: Array, periods: tuple[int, int], stated: int | None) -> int:
    """Return the offset at which two stills agree best, when each wraps around its cycle."""
    frames_b, frames_a = distance.shape
    rows, cycle = np.arange(frames_b), math.lcm(*periods)

    def misfit(offset: int) -> float:
        columns = rows + offset
        columns = np.where((columns >= 0) & (columns < frames_a), columns, columns % periods[0])
        present = columns < frames_a
        if not present.any():
            return math.inf
        # The small constant makes the longer overlap win when two offsets fit equally well.
        return float((distance[rows[present], columns[present]].sum() + 1e-3) / present.sum())

    offsets: Iterable[int] = range(min(cycle, max(periods) * 16))
    if stated is not None:  # It goes first, so that it wins a tie.
        offsets = [stated if -frames_b < stated < frames_a else stated % cycle, *offsets]
    return min(offsets, key=misfit)


def _guessed_period(
    short: Fingerprints, long: Fingerprints, offset: int, counts: tuple[int, int]
) -> int | None:
    """Guess the period of two captures without manifests. None if they do not look like a still."""
    is_dithered = [_within_dither(each) for each in (short, long)]
    looks_still = any(each.all() for each in is_dithered) and all(
        each.mean() >= 0.5 for each in is_dithered
    )
    if looks_still and (period := _repeat_distance(short, long)):
        return period
    overlap = range(max(0, offset), min(len(short), len(long) + offset))
    outside = [
        np.delete(short.checksums, overlap),
        np.delete(long.checksums, range(overlap.start - offset, overlap.stop - offset)),
    ]
    # Outside the overlap, a clip shows new frames or holds its last one. A still repeats old ones.
    returned = np.isin(outside[1], short.checksums) & (outside[1] != short.checksums[0])
    returned &= outside[1] != short.checksums[-1]
    returned |= np.isin(outside[1], outside[0])
    if returned.any() and 2 * np.isin(outside[1], short.checksums).sum() >= len(outside[1]):
        return counts[0]
    if max(map(len, outside)) == 1 and (looks_still or counts[0] == counts[1]):
        return counts[0]  # A single stray frame is more likely a wrong one than a new one.
    is_noisy = not np.isin(long.checksums, short.checksums).any()
    return counts[0] if looks_still and is_noisy and counts[1] % counts[0] == 0 else None


def _within_dither(prints: Fingerprints) -> Array:
    """Return, for each frame, whether it is as close to the median frame as dither would be."""
    typical = np.median(prints.samples, axis=0)
    allowed = max(1, _DITHER_SHARE * typical.max())
    return np.abs(prints.samples - typical).max(axis=1) <= allowed


def _repeat_distance(short: Fingerprints, long: Fingerprints) -> int | None:
    """Return the lag at which frames repeat best, or None if too few repeat at any lag."""

    def agreement(lag: int) -> float:
        same = np.concatenate(
            [each.checksums[lag:] == each.checksums[:-lag] for each in (short, long)]
        )
        return float(same.sum() - 0.5 * (~same).sum())

    has_whole_cycle = len(np.setdiff1d(long.checksums, short.checksums)) <= 1
    longest = len(short) if has_whole_cycle else len(long) - 1
    lag = max(range(1, longest + 1), key=agreement, default=None)
    return lag if lag and agreement(lag) > 0 else None
