"""Which frame of one capture is compared with which of the other."""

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
    counts: tuple[int, int]
    offset: int = 0
    """Frame i of B is frame i + offset of A."""
    periods: tuple[int, int] | None = None
    """The frames after which A and B repeat, if they show a still."""

    def swapped(self) -> "Alignment":
        periods = (self.periods[1], self.periods[0]) if self.periods else None
        return Alignment((self.counts[1], self.counts[0]), -self.offset, periods)

    def partner_in_a(self, frame_b: int) -> int | None:
        """The frame at the same moment; of a still, else one at the same point of the cycle."""
        frame = frame_b + self.offset
        if self.periods and not 0 <= frame < self.counts[0]:
            frame %= self.periods[0]
        return frame if 0 <= frame < self.counts[0] else None

    def frame_pairs(self) -> list[tuple[int, int]]:
        """Every frame of either capture that has a partner stands in at least one."""
        back = self.swapped()
        of_b = [(i, j) for j in range(self.counts[1]) if (i := self.partner_in_a(j)) is not None]
        paired = {i for i, _ in of_b}
        of_a = [(i, back.partner_in_a(i)) for i in range(self.counts[0]) if i not in paired]
        return of_b + [(i, j) for i, j in of_a if j is not None]

    def unpaired(self) -> tuple[list[int], list[int]]:
        a, b = (
            [frame for frame in range(each.counts[1]) if each.partner_in_a(frame) is None]
            for each in (self.swapped(), self)
        )
        return a, b


def paired_frames(
    a: CaptureReader, b: CaptureReader, indices: list[tuple[int, int]]
) -> Iterator[Pair]:
    """Each frame is checked against its manifest on the way: once for both, if they are equal."""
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
    """Whether they are finite, and would be the same bytes in any one type."""
    if (a.dtype.kind == "f") != (b.dtype.kind == "f"):
        return False
    if a.dtype == b.dtype and a.nbytes % 8 == 0:
        x, y = (np.ascontiguousarray(each).reshape(-1).view(np.uint64) for each in (a, b))
        return np.array_equal(x, y) and (a.dtype.kind != "f" or bool(np.isfinite(a).all()))
    return a.dtype.kind != "f" and np.array_equal(a, b)


class _Cursor:
    """Any frame of a capture that can only be read from its start."""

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
        if self._next == self._capture.count:  # Its last check spares reading it all again.
            next(self._frames, None)
        return frame


@dataclass(frozen=True, eq=False)
class Fingerprints:
    checksums: Array
    """(frames,) of all the values, whatever type they are stored in."""
    samples: Array
    """(frames, samples) of values at the same scattered places."""

    def __len__(self) -> int:
        return len(self.checksums)


def fingerprints(a: CaptureReader, b: CaptureReader, frames: int) -> list[Fingerprints]:
    """Of the first `frames` of both captures, which have the same shape."""
    total = min(frames, a.count) + min(frames, b.count)
    count = min(max(_MAX_VALUES // total, _SAMPLES.start), _SAMPLES.stop)
    places = np.arange(a.first.size)
    if count < len(places):
        places = np.random.default_rng(0).integers(0, len(places), count)
    found = []
    for capture in (a, b):
        checksums, samples = [], []
        for frame in islice(capture.frames(), frames):
            values = np.ascontiguousarray(frame, np.float32).reshape(-1)
            checksums.append(zlib.crc32(values.data))
            samples.append(finite(values[places]).clip(-1e30))
        found.append(Fingerprints(np.array(checksums), np.array(samples)))
    return found
