"""Keeps a capture's frames in a temporary file, to decode them once and read them in any order."""

import tempfile
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Self

import numpy as np

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.errors import InputError, explaining

_LEAST_TOP = 63


class Spool:
    def __init__(self, name: str, frames: Iterable[Array]) -> None:
        """Store frames until a limit is reached, and leave the others unread in `rest`."""
        self.rest: Iterator[Array] = iter(frames)
        self.name, self.count, self.is_partial, self._largest = name, 0, False, 0
        with explaining("keep the frames in the temporary folder"):
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
            try:
                self._fill()
            except BaseException:
                self._file.close()
                raise

    @property
    def top(self) -> int:
        """The code of white, guessed from the largest value. At least six bits are assumed."""
        return max(_LEAST_TOP, (1 << self._largest.bit_length()) - 1)

    def frame(self, index: int) -> Array:
        values = np.empty(self.shape, self.dtype)
        self._file.seek(index * values.nbytes)
        self._file.readinto(values.data.cast("B"))
        return values

    def series(self, frames: Iterable[int], places: Array) -> Array:
        """Return (frames, places): the samples at these flat indices in each of these frames."""
        return np.array([self.frame(index).reshape(-1)[places] for index in frames], np.int32)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def _fill(self) -> None:
        for frame in self.rest:
            if not self.count:
                self.shape: tuple[int, ...] = frame.shape
                self.dtype = np.dtype(np.uint8 if frame.dtype == np.uint8 else np.uint16)
            size = (self.count + 1) * frame.size * self.dtype.itemsize
            if self.count == limits.INSPECTED_FRAMES or size > limits.INSPECTED_BYTES:
                self.is_partial, self.rest = True, chain([frame], self.rest)
                return
            codes = self._as_codes(frame)
            self._largest = max(self._largest, int(codes.max()))
            self._file.write(codes.data)
            self.count += 1

    def _as_codes(self, frame: Array) -> Array:
        with np.errstate(invalid="ignore"):
            codes = np.ascontiguousarray(frame, self.dtype)
        if frame.dtype != self.dtype and (wrong := codes != frame).any():
            raise InputError(
                f"frame {self.count} of {self.name} holds {frame[wrong][0]}, but a device's codes "
                f"are whole numbers from 0 to {256**self.dtype.itemsize - 1}."
            )
        return codes
