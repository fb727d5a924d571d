"""The tags of an ICC profile (ICC.1, versions 2 and 4), including Apple's vcgt calibration tag."""

import struct
from pathlib import Path
from typing import Any

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._formats.text import read_bytes

SUFFIXES = (".icc", ".icm")
D50 = np.array([0.9642, 1.0, 0.8249])
"""The XYZ of the white of the profile connection space."""

_PARAMETER_COUNTS = (1, 3, 4, 5, 7)


class IccProfile:
    def __init__(self, path: Path) -> None:
        self.path = path
        data = read_bytes(path)
        if data[36:40] != b"acsp":
            raise InputError(f"{path} is not an ICC profile.")
        if data[16:20] != b"RGB ":
            raise InputError(f"{path} does not describe an RGB device.")
        self.connection_space = data[20:24]
        self._tags: dict[bytes, memoryview] = {}
        (count,) = self.unpack(">I", data, 128)
        for index in range(count):
            name, offset, size = self.unpack(">4sII", data, 132 + 12 * index)
            if offset + size > len(data):
                raise self.damaged()
            self._tags[name] = memoryview(data)[offset : offset + size]

    def has(self, tag: str) -> bool:
        return tag.encode() in self._tags

    def numbers(self, tag: str, count: int) -> Array:
        """Read the first `count` fixed-point numbers of an XYZ or sf32 tag."""
        return np.array(self.unpack(f">{count}i", self.tag(tag), 8)) / 65536

    def tone_curve(self, tag: str) -> Array:
        """Sample a curv or para tag at 1024 even steps from 0 to 1."""
        return self.curve(self.tag(tag), samples=1024)[0]

    def curve(self, data: memoryview, samples: int) -> tuple[Array, int]:
        """Sample the curv or para at the start of `data` evenly. Also return its size in bytes."""
        inputs = np.linspace(0, 1, samples)
        if bytes(data[:4]) == b"para":
            return self._parametric(data, inputs)
        if bytes(data[:4]) != b"curv":
            raise self.damaged()
        (count,) = self.unpack(">I", data, 8)
        entries, size = np.array(self.unpack(f">{count}H", data, 12)), 12 + 2 * count
        if count < 2:
            return inputs ** (entries[0] / 256 if count else 1), size
        return np.interp(inputs, np.linspace(0, 1, count), entries / 65535), size

    def video_card_table(self) -> Array:
        """Read the vcgt tag as (entries, 1 or 3) fractions."""
        data = self.tag("vcgt")
        if self.unpack(">I", data, 8) == (1,):
            gamma, low, high = np.array(self.unpack(">9i", data, 12)).reshape(3, 3).T / 65536
            if (gamma <= 0).any():
                raise self.damaged()
            return low + (high - low) * np.linspace(0, 1, 65536)[:, np.newaxis] ** gamma
        channels, count, size = self.unpack(">3H", data, 12)
        if channels not in (1, 3) or size not in (1, 2) or count < 2:
            raise self.damaged()
        entries = self.unpack(f">{channels * count}{'BH'[size - 1]}", data, 18)
        return np.reshape(entries, (channels, count)).T / (256**size - 1)

    def tag(self, tag: str) -> memoryview:
        if not self.has(tag):
            wanted = "calibration curves" if tag == "vcgt" else "matrix and tone curves"
            raise InputError(f"{self.path} has no {tag} tag, so it holds no {wanted}.")
        return self._tags[tag.encode()]

    def unpack(self, layout: str, data: bytes | memoryview, offset: int) -> tuple[Any, ...]:
        try:
            return struct.unpack_from(layout, data, offset)
        except struct.error as error:
            raise self.damaged() from error

    def damaged(self) -> InputError:
        return InputError(f"{self.path} is a damaged or truncated ICC profile.")

    def _parametric(self, data: memoryview, inputs: Array) -> tuple[Array, int]:
        (kind,) = self.unpack(">H", data, 8)
        if kind >= len(_PARAMETER_COUNTS):
            raise self.damaged()
        given = [each / 65536 for each in self.unpack(f">{_PARAMETER_COUNTS[kind]}i", data, 12)]
        g, a, b, c, d, e, f = given + [1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0][len(given) :]
        if not (0 < g < 10 and 0 < a < 10 and abs(b) < 10):
            raise self.damaged()
        power = np.maximum(a * inputs + b, 0) ** g
        size = 12 + 4 * len(given)
        if kind <= 2:
            return power + c, size
        return np.where(d <= inputs, power + e, c * inputs + f), size
