"""The tags of a matrix ICC profile (ICC.1, versions 2 and 4), and Apple's vcgt."""

import struct
from pathlib import Path
from typing import Any

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._formats.text import read_bytes

SUFFIXES = (".icc", ".icm")

_SAMPLES = np.linspace(0, 1, 1024)
_PARAMETER_COUNTS = (1, 3, 4, 5, 7)


class IccProfile:
    def __init__(self, path: Path) -> None:
        self.path = path
        data = read_bytes(path)
        if data[36:40] != b"acsp":
            raise InputError(f"{path} is not an ICC profile.")
        if data[16:20] != b"RGB ":
            raise InputError(f"{path} does not describe an RGB device.")
        self._tags: dict[bytes, memoryview] = {}
        (count,) = self._unpack(">I", data, 128)
        for index in range(count):
            name, offset, size = self._unpack(">4sII", data, 132 + 12 * index)
            if offset + size > len(data):
                raise self._damaged()
            self._tags[name] = memoryview(data)[offset : offset + size]

    def has(self, tag: str) -> bool:
        return tag.encode() in self._tags

    def numbers(self, tag: str, count: int) -> Array:
        """The fixed-point numbers of an XYZ or sf32 tag."""
        return np.array(self._unpack(f">{count}i", self._tag(tag), 8)) / 65536

    def tone_curve(self, tag: str) -> Array:
        """A curv or para tag, sampled evenly from 0 to 1."""
        data = self._tag(tag)
        if bytes(data[:4]) == b"para":
            return self._parametric(data)
        if bytes(data[:4]) != b"curv":
            raise self._damaged()
        (count,) = self._unpack(">I", data, 8)
        entries = np.array(self._unpack(f">{count}H", data, 12))
        if count < 2:
            return _SAMPLES ** (entries[0] / 256 if count else 1)
        return np.interp(_SAMPLES, np.linspace(0, 1, count), entries / 65535)

    def video_card_table(self) -> Array:
        """The vcgt tag as (entries, 1 or 3) fractions."""
        data = self._tag("vcgt")
        if self._unpack(">I", data, 8) == (1,):
            gamma, low, high = np.array(self._unpack(">9i", data, 12)).reshape(3, 3).T / 65536
            if (gamma <= 0).any():
                raise self._damaged()
            return low + (high - low) * np.linspace(0, 1, 65536)[:, np.newaxis] ** gamma
        channels, count, size = self._unpack(">3H", data, 12)
        if channels not in (1, 3) or size not in (1, 2) or count < 2:
            raise self._damaged()
        entries = self._unpack(f">{channels * count}{'BH'[size - 1]}", data, 18)
        return np.reshape(entries, (channels, count)).T / (256**size - 1)

    def _parametric(self, data: memoryview) -> Array:
        (kind,) = self._unpack(">H", data, 8)
        if kind >= len(_PARAMETER_COUNTS):
            raise self._damaged()
        given = [each / 65536 for each in self._unpack(f">{_PARAMETER_COUNTS[kind]}i", data, 12)]
        g, a, b, c, d, e, f = given + [1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0][len(given) :]
        if not (0 < g < 10 and 0 < a < 10 and abs(b) < 10):
            raise self._damaged()
        power = np.maximum(a * _SAMPLES + b, 0) ** g
        if kind <= 2:
            return power + c
        return np.where(d <= _SAMPLES, power + e, c * _SAMPLES + f)

    def _tag(self, tag: str) -> memoryview:
        if not self.has(tag):
            wanted = "calibration curves" if tag == "vcgt" else "matrix and tone curves"
            raise InputError(f"{self.path} has no {tag} tag, so it holds no {wanted}.")
        return self._tags[tag.encode()]

    def _unpack(self, layout: str, data: bytes | memoryview, offset: int) -> tuple[Any, ...]:
        try:
            return struct.unpack_from(layout, data, offset)
        except struct.error as error:
            raise self._damaged() from error

    def _damaged(self) -> InputError:
        return InputError(f"{self.path} is a damaged or truncated ICC profile.")
