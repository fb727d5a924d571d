"""A capture as a script sees it."""

import os
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, Literal

import numpy as np

from emulator._api.arguments import FileName, Frames, frames_of
from emulator._base.arrays import Array
from emulator._base.errors import InputError, inform
from emulator._base.options import path_from
from emulator._captures.dumps import DumpOptions, open_alone
from emulator._captures.reader import CaptureReader, memory_capture, note_capture, stored_dtype


class Capture:
    """Frames of (height, width, channels): codes, a buffer's cells, or XYZ in cd/m² for light.

    Iterating reads one at a time, and can be repeated. `numpy.asarray` reads them all. A frame
    that is not as its manifest says raises `InputError`.
    """

    def __init__(self, reader: CaptureReader, path: Path | None = None) -> None:
        self._reader, self._path = reader, path

    @property
    def manifest(self) -> dict[str, Any] | None:
        """The keys of its manifest, if it has one."""
        manifest = self._reader.manifest
        return manifest.model_dump(mode="json") if manifest else None

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self), *self._reader.first.shape

    def __len__(self) -> int:
        return self._reader.count

    def __iter__(self) -> Iterator[Array]:
        reader, manifest = self._reader.anew(), self._reader.manifest
        for index, frame in enumerate(reader.frames()):
            if index in reader.damaged_frames:
                raise InputError(
                    f"frame {index} of {reader.name} is damaged or was altered: it does not have "
                    "the hash in its manifest."
                )
            is_codes = manifest and frame.dtype.kind != "f"
            yield frame.astype(stored_dtype(manifest) if manifest and is_codes else frame.dtype)

    def __getitem__(self, key: Any) -> Array:
        """A whole number reads as far as that frame. Anything else indexes the whole array."""
        if not isinstance(key, int | np.integer):
            return np.asarray(self)[key]
        if not -len(self) <= key < len(self):
            raise IndexError(f"there is no frame {key} among {len(self)}.")
        return next(islice(self, int(key) % len(self), None))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(list(self), dtype)

    def __repr__(self) -> str:
        return f"<Capture {self._reader.name}, of the shape {self.shape}>"


def read_capture(
    path: FileName,
    *,
    size: tuple[int, int] | None = None,
    channels: int | None = None,
    dump_type: Literal["u8", "u16le", "u16be", "f32", "i32"] | None = None,
    dump_packed: int | None = None,
    dump_radix: Literal["hex", "decimal", "binary"] | None = None,
) -> Capture:
    """Open a capture in any format. The other arguments describe a dump."""
    options = DumpOptions.of(
        {
            "size": size,
            "channels": channels,
            "dump_type": dump_type,
            "dump_packed": dump_packed,
            "dump_radix": dump_radix,
        }
    )
    reader = open_alone(file := path_from(path, "path").absolute(), options)
    for note in reader.notes:
        inform(note)
    return Capture(reader, file)


AnyCapture = FileName | Capture | Frames


def side_of(given: AnyCapture, name: str) -> Path | CaptureReader:
    """Its files are made known as inputs."""
    if isinstance(given, str | os.PathLike):
        note_capture(path := Path(given))
        return path
    if not isinstance(given, Capture):
        return memory_capture(name, frames_of(given, name))
    if given._path:
        note_capture(given._path)
    return given._reader.anew()
