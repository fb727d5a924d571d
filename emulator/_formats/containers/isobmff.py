"""The boxes of MP4, QuickTime and HEIF files (ISO/IEC 14496-12), for what PyAV does not expose."""

import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import BinaryIO

from emulator._base.errors import InputError
from emulator._formats.binary import check_length, open_binary
from emulator._formats.containers.crop import Crop

_MAX_READ_BYTES = 1 << 20
_VISUAL_SAMPLE_ENTRY_BYTES = 78
"""The size of a visual sample entry's fixed fields. Its child boxes begin after them."""


@dataclass(frozen=True)
class IsoBox:
    file: BinaryIO
    kind: bytes
    start: int
    """The offset of the payload in the file, after the box's length and type."""
    end: int

    def read(self) -> bytes:
        self.file.seek(self.start)
        return self.file.read(min(self.end - self.start, _MAX_READ_BYTES))

    def children(self, skip: int = 0) -> Iterator["IsoBox"]:
        """Yield the boxes after `skip` bytes of fields. The last may overrun its parent."""
        position = self.start + skip
        while position + 8 <= self.end:
            self.file.seek(position)
            header = self.file.read(16).ljust(16, b"\0")
            length, kind, long_length = struct.unpack(">I4sQ", header)
            start = position + (16 if length == 1 else 8)
            end = {0: self.end, 1: position + long_length}.get(length, position + length)
            if end < start or kind == bytes(4):
                return
            yield IsoBox(self.file, kind, start, end)
            position = end

    def find(self, *kinds: bytes, skip: int = 0) -> Iterator["IsoBox"]:
        """Yield the descendants that lie along a path of box types, such as moov, trak."""
        for child in self.children(skip):
            if child.kind == kinds[0] and child.end <= self.end:
                yield from child.find(*kinds[1:]) if len(kinds) > 1 else [child]


@contextmanager
def open_boxes(path: Path) -> Iterator[IsoBox]:
    """Open the whole file as one box, whose children are its top-level boxes."""
    try:
        with open_binary(path) as file:
            yield IsoBox(file, b"", 0, path.stat().st_size)
    except (struct.error, IndexError) as error:
        raise InputError(f"{path} is damaged: one of its boxes is too short.") from error


def is_isobmff(head: bytes) -> bool:
    return head[4:8] in (b"ftyp", b"styp", b"moov", b"mdat", b"wide", b"free", b"skip")


def check_stated_length(path: Path) -> None:
    """Refuse a file that ends inside a box of media or of its index.

    Other boxes are not checked, because cameras append data that only looks like a box.
    """
    with open_boxes(path) as root:
        for box in root.children():
            if box.kind in (b"mdat", b"moov", b"moof", b"meta"):
                check_length(path, box.end)


def track_crop(path: Path, track_id: int) -> Crop | None:
    with open_boxes(path) as root:
        for track in root.find(b"moov", b"trak"):
            if _track_id(track) != track_id:
                continue
            for descriptions in track.find(b"mdia", b"minf", b"stbl", b"stsd"):
                for entry in descriptions.children(skip=8):  # Version, flags and a count.
                    for clap in entry.find(b"clap", skip=_VISUAL_SAMPLE_ENTRY_BYTES):
                        width, height = struct.unpack_from(">HH", entry.read(), 24)
                        return clean_aperture(clap.read(), (width, height))
    return None


def clean_aperture(clap: bytes, size: Sequence[int]) -> Crop | None:
    """Convert a `clap` box to a crop of a picture whose (width, height) is `size`.

    The box holds four fractions: a width, a height, and the two offsets from the picture's centre.
    """
    numbers = struct.unpack_from(">iIiIiIiI", clap.ljust(32, b"\0"))
    if 0 in numbers[1::2]:
        return None
    width, height, across, down = map(Fraction, numbers[::2], numbers[1::2])
    left, top = (size[0] - width) / 2 + across, (size[1] - height) / 2 + down
    return Crop(int(left), int(top), round(width), round(height))


def track_references(root: IsoBox, kind: bytes) -> dict[int, int]:
    """Map each track that has a reference of this type to the first track it refers to."""
    return {
        _track_id(track): int.from_bytes(reference.read()[:4])
        for track in root.find(b"moov", b"trak")
        for reference in track.find(b"tref", kind)
    }


def _track_id(track: IsoBox) -> int:
    for header in track.find(b"tkhd"):
        fields = header.read()  # Two times come first, which have 64 bits in version 1.
        return struct.unpack_from(">I", fields, 20 if fields[0] == 1 else 12)[0]
    return 0
