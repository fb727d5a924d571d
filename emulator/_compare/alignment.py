"""Pairs the frames of two captures, and fingerprints frames so that they can be lined up."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from emulator._base.arrays import Array
from emulator._base.memory import OVERLAP_BYTES
from emulator._base.threads import in_parallel
from emulator._captures.reader import CaptureReader, StoredFrame
from emulator._compare.differences import Pair, finite

_CACHE_BYTES = 256 << 20
_CHECKING_THREADS = 2
_MAX_VALUES = 1 << 22
_SAMPLES = range(64, 1 << 14)


@dataclass(frozen=True)
class Alignment:
    """Which frame of capture A is compared with which frame of capture B."""

    counts: tuple[int, int]
    offset: int = 0
    """Frame i of B is frame i + offset of A."""
    periods: tuple[int, int] | None = None
    """The lengths in frames of A's cycle and of B's, if both show a still. With feedback a still
    has no cycle, and its length is 0."""

    def swapped(self) -> "Alignment":
        periods = (self.periods[1], self.periods[0]) if self.periods else None
        return Alignment((self.counts[1], self.counts[0]), -self.offset, periods)

    def partner_in_a(self, frame_b: int) -> int | None:
        """Return the frame of A that was shown at the same moment, or None if there is none.

        For a still, a frame at the same point of the cycle is used if A does not reach that moment.
        """
        frame = frame_b + self.offset
        if self.periods and self.periods[0] and not 0 <= frame < self.counts[0]:
            frame %= self.periods[0]
        return frame if 0 <= frame < self.counts[0] else None

    def frame_pairs(self) -> list[tuple[int, int]]:
        """Return pairs of (frame of A, frame of B) that cover every frame that has a partner."""
        back = self.swapped()
        of_b = [(i, j) for j in range(self.counts[1]) if (i := self.partner_in_a(j)) is not None]
        paired = {i for i, _ in of_b}
        of_a = [(i, back.partner_in_a(i)) for i in range(self.counts[0]) if i not in paired]
        return of_b + [(i, j) for i, j in of_a if j is not None]

    def unpaired(self) -> tuple[list[int], list[int]]:
        """Return the frames of A, and those of B, that have no partner."""
        if self.periods and not all(self.periods):
            # A frame of the one cycle may have been compared with later frames only.
            pairs = self.frame_pairs()
            a, b = (
                sorted(set(range(self.counts[n])) - {pair[n] for pair in pairs}) for n in (0, 1)
            )
            return a, b
        a, b = (
            [frame for frame in range(each.counts[1]) if each.partner_in_a(frame) is None]
            for each in (self.swapped(), self)
        )
        return a, b


def paired_frames(
    a: CaptureReader, b: CaptureReader, indices: list[tuple[int, int]]
) -> Iterator[Pair]:
    """Read the pairs of frames at `indices`, and check each frame against its manifest.

    Two equal frames are hashed only once.
    """
    left, right = _Cursor(a, [i for i, _ in indices]), _Cursor(b, [j for _, j in indices])

    def checked(pair: Pair) -> Pair:
        is_same = _is_same(pair.a, pair.b)
        a.check(pair.frame, first := StoredFrame(pair.a))
        b.check(pair.frame_b, first if is_same else StoredFrame(pair.b))
        is_equal = is_same and a.light_step == b.light_step
        return Pair(pair.frame, pair.frame_b, a.values(pair.a), b.values(pair.b), is_equal)

    stored = (Pair(i, j, left.at(i), right.at(j)) for i, j in indices)
    is_small = max(a.first.nbytes, b.first.nbytes) <= OVERLAP_BYTES
    return in_parallel(checked, stored, _CHECKING_THREADS if is_small else 1)


def _is_same(a: Array, b: Array) -> bool:
    """Whether two frames are finite, and would have the same bytes if cast to the same type."""
    if (a.dtype.kind == "f") != (b.dtype.kind == "f"):
        return False
    if a.dtype == b.dtype and a.nbytes % 8 == 0:
        x, y = (np.ascontiguousarray(each).reshape(-1).view(np.uint64) for each in (a, b))
        return np.array_equal(x, y) and (a.dtype.kind != "f" or bool(np.isfinite(a).all()))
    return a.dtype.kind != "f" and np.array_equal(a, b)


class _Cursor:
    """Gives random access to a capture that can only be decoded from its start."""

    def __init__(self, capture: CaptureReader, wanted: list[int]) -> None:
        self._capture, self._frames, self._next = capture, capture.unchecked_frames(), 0
        self._kept: dict[int, Array] = {}
        self._worth_keeping: set[int] = set()
        """The frames that are wanted after a later one, or twice."""
        furthest = -1
        for index in wanted:
            if index <= furthest:
                self._worth_keeping.add(index)
            furthest = max(furthest, index)

    def at(self, index: int) -> Array:
        if index in self._kept:
            return self._kept[index]
        if index < self._next:
            self._frames, self._next = self._capture.unchecked_frames(), 0
        while self._next <= index:
            frame = next(self._frames)
            if self._next in self._worth_keeping and len(self._kept) * frame.nbytes < _CACHE_BYTES:
                self._kept[self._next] = frame
            self._next += 1
        if self._next == self._capture.count:  # Reach the end, to spare a second reading.
            next(self._frames, None)
        return frame


@dataclass(frozen=True, eq=False)
class Fingerprints:
    """Enough of each frame to tell which frames of two captures belong together."""

    checksums: Array
    """(frames,): a checksum of each frame's values, whatever type they are stored in."""
    samples: Array
    """(frames, samples): each frame's values at the same scattered places."""

    def __len__(self) -> int:
        return len(self.checksums)


def fingerprints(a: CaptureReader, b: CaptureReader, frames: int) -> list[Fingerprints]:
    """Fingerprint the first `frames` frames of two captures whose frames have the same shape."""
    total = min(frames, a.count) + min(frames, b.count)
    count = min(max(_MAX_VALUES // total, _SAMPLES.start), _SAMPLES.stop)
    places = np.arange(a.first.size)
    if count < len(places):
        places = np.random.default_rng(0).integers(0, len(places), count)
    is_wide = any(each.first.dtype.kind != "f" and each.first.itemsize > 2 for each in (a, b))
    exact = np.float64 if is_wide else np.float32  # float32 would round a buffer's large values.
    found = []
    for capture in (a, b):
        checksums, samples = [], []
        for frame in islice(capture.frames(), frames):
            values = np.ascontiguousarray(frame, exact).reshape(-1)
            checksums.append(zlib.crc32(values.data))
            samples.append(finite(values[places]).clip(-1e30))
        found.append(Fingerprints(np.array(checksums), np.array(samples)))
    return found
