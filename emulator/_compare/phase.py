"""Lining up two captures that began at different points of the FRC cycle."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice

import numpy as np

from emulator._base.arrays import Array
from emulator._captures.stored import Stored
from emulator._compare.differences import Pair, finite

_MOST_FRAMES = 256
_SAMPLES = 1 << 14


@dataclass(frozen=True)
class Phase:
    offset: int = 0
    """Frame i of B is frame i + offset of A."""
    wraps: bool = False
    """Whether A is whole cycles of a still, so that it starts again at its end."""

    def pairs(self, a: Stored, b: Stored) -> Iterator[Pair]:
        first = _laps(a) if self.wraps else enumerate(a.frames())
        second = islice(enumerate(b.frames()), max(0, -self.offset), None)
        for i, left in islice(first, max(0, self.offset), None):
            if (following := next(second, None)) is None:
                return
            yield Pair(i, following[0], left, following[1])
        next(second, None)  # If B ends here too, this spares reading it again for its last check.


def find_phase(a: Stored, b: Stored) -> Phase:
    """The offset with the least mean difference, judged on a sample of each early frame."""
    places = np.random.default_rng(0).integers(0, a.first.size, _SAMPLES)
    left, right = (
        finite(
            np.array(
                [frame.reshape(-1)[places] for frame in islice(each.frames(), _MOST_FRAMES)], float
            )
        )
        for each in (a, b)
    )
    distance = np.array([np.abs(left - frame).mean(axis=1) for frame in right])
    if _wraps(a, b):
        rows = np.arange(len(right))
        means = [distance[rows, (rows + k) % len(left)].mean() for k in range(len(left))]
        return Phase(int(np.argmin(means)), wraps=True)
    # The median, or an offset that leaves a wrong frame out would win for that very reason.
    least_overlap = (min(len(left), len(right)) + 1) // 2
    offsets = list(range(least_overlap - len(right), len(left) - least_overlap + 1))
    if a.manifest and b.manifest:
        stated = b.manifest.first_frame - a.manifest.first_frame
        offsets += [stated] * (-len(right) < stated < len(left))
    return Phase(min(offsets, key=lambda k: (np.median(distance.diagonal(k)), abs(k))))


def _wraps(a: Stored, b: Stored) -> bool:
    if a.count > _MOST_FRAMES:
        return False
    if manifest := a.manifest or b.manifest:
        return manifest.source.still and a.count % manifest.period == 0
    return b.count % a.count == 0


def _laps(capture: Stored) -> Iterator[tuple[int, Array]]:
    for _ in count():
        yield from enumerate(capture.frames())
