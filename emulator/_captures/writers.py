"""A writer for each capture format. The file writers take frames one at a time and keep none."""

import io
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Protocol

import numpy as np

from emulator._base.arrays import Array
from emulator._captures.naming import CaptureName
from emulator._files.writing import move


@dataclass(frozen=True)
class WriterSetup:
    folder: Path
    destination: CaptureName
    rate: Fraction
    bits: int

    @property
    def path(self) -> Path:
        return self.folder / self.destination.lead.name


class Writer(Protocol):
    def write(self, frame: Array) -> None: ...

    def finish(self) -> list[str]:
        """Complete the capture, and return the names of its files."""

    def close(self) -> None:
        """Close the files, whether or not they are complete."""


def open_writer(setup: WriterSetup) -> Writer:
    if setup.destination.suffix in (".npy", ".raw"):
        return ArrayWriter(setup)
    from emulator._captures import encoders

    if setup.destination.suffix == ".png":
        return PngWriter(setup)
    return encoders.VideoWriter(setup.path, setup.destination.suffix, setup.rate, setup.bits)


class ArrayWriter:
    """Writes .raw, which is bare samples, or .npy, whose header is rewritten at the end."""

    def __init__(self, setup: WriterSetup) -> None:
        self._path, self._has_header = setup.path, setup.destination.suffix == ".npy"
        self._file = self._path.open("wb")
        self._count, self._shape, self._kind = 0, (0,), ""

    def write(self, frame: Array) -> None:
        frame = np.ascontiguousarray(frame, frame.dtype.newbyteorder("<"))
        if not self._count:
            self._shape, self._kind = frame.shape, frame.dtype.str
            self._write_header()
        self._file.write(frame.data)
        self._count += 1

    def finish(self) -> list[str]:
        self._file.seek(0)
        self._write_header()
        self._file.close()
        return [self._path.name]

    def close(self) -> None:
        self._file.close()

    def _write_header(self) -> None:
        if self._has_header:  # numpy pads it, so that the count can grow without moving the data.
            keys = {
                "descr": self._kind,
                "fortran_order": False,
                "shape": (self._count, *self._shape),
            }
            header = io.BytesIO()
            np.lib.format.write_array_header_1_0(header, keys)
            self._file.write(header.getvalue())


class PngWriter:
    def __init__(self, setup: WriterSetup) -> None:
        self._setup = setup
        self._names: list[str] = []

    def write(self, frame: Array) -> None:
        from emulator._captures.encoders import png_bytes

        self._names.append(self._setup.destination.frame_name(len(self._names)))
        (self._setup.folder / self._names[-1]).write_bytes(png_bytes(frame, self._setup.bits))

    def finish(self) -> list[str]:
        if len(self._names) > 1 or self._setup.destination.is_numbered:
            return self._names
        move(self._setup.folder / self._names[0], self._setup.path)
        return [self._setup.path.name]

    def close(self) -> None:
        """Every file is closed as soon as it is written."""


class ListWriter:
    def __init__(self, kept: list[Array], destination: CaptureName) -> None:
        self._kept, self._name = kept, destination.lead.name

    def write(self, frame: Array) -> None:
        self._kept.append(np.ascontiguousarray(frame))

    def finish(self) -> list[str]:
        return [self._name]

    def close(self) -> None:
        """There is no file."""
