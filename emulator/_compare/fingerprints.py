"""Enough of each frame to tell which frames of two captures belong together."""

import zlib
from dataclasses import dataclass
from itertools import islice

import numpy as np

from emulator._base.arrays import Array
from emulator._captures.reader import CaptureReader
from emulator._compare.differences import finite

_MAX_VALUES = 1 << 22
_SAMPLES = range(64, 1 << 14)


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
