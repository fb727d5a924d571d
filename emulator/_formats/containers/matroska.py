"""The elements of a Matroska file (RFC 9559), for what PyAV does not expose."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from emulator._formats.binary import check_length, open_binary
from emulator._formats.containers.crop import Crop

MAGIC = b"\x1a\x45\xdf\xa3"

_SEGMENT, _TRACKS, _TRACK_ENTRY, _VIDEO = 0x18538067, 0x1654AE6B, 0xAE, 0xE0
_PIXEL_SIZE = (0xB0, 0xBA)
_PIXEL_CROP = (0x54AA, 0x54BB, 0x54CC, 0x54DD)


def check_stated_length(path: Path) -> None:
    """Refuse a file that ends inside its segment. One written to a pipe states no length."""
    with open_binary(path) as file:
        check_length(path, next(_find(file, range(path.stat().st_size), _SEGMENT), range(0)).stop)


def track_crop(path: Path, video_index: int) -> Crop | None:
    """Return the crop that a track states, if any. `video_index` counts only the video tracks."""
    with open_binary(path) as file:
        whole = range(path.stat().st_size)
        videos = _find(file, whole, _SEGMENT, _TRACKS, _TRACK_ENTRY, _VIDEO)
        video = next(islice(videos, video_index, None), range(0))
        width, height = (_unsigned(file, video, element) for element in _PIXEL_SIZE)
        bottom, top, left, right = (_unsigned(file, video, element) for element in _PIXEL_CROP)
    if left or top or right or bottom:
        return Crop(left, top, width - left - right, height - top - bottom)
    return None


def _unsigned(file: BinaryIO, parent: range, element: int) -> int:
    payload = next(_find(file, parent, element), range(0))
    file.seek(payload.start)
    return int.from_bytes(file.read(min(len(payload), 8)))


def _find(file: BinaryIO, parent: range, *elements: int) -> Iterator[range]:
    """Yield the byte range of each payload that lies along a path of element IDs."""
    position = parent.start
    while position < parent.stop:
        file.seek(position)
        header = file.read(16)
        id_bytes = _width(header)
        length_bytes = _width(header[id_bytes:])
        if not id_bytes or not length_bytes:
            return
        start = position + id_bytes + length_bytes
        unknown = (1 << 7 * length_bytes) - 1  # Also the mask that removes the width's marker.
        length = int.from_bytes(header[id_bytes : id_bytes + length_bytes]) & unknown
        payload = range(start, max(parent.stop, start) if length == unknown else start + length)
        if int.from_bytes(header[:id_bytes]) == elements[0]:
            if len(elements) == 1:
                yield payload
            elif payload.stop <= parent.stop:
                yield from _find(file, payload, *elements[1:])
        position = payload.stop


def _width(number: bytes) -> int:
    """Return a variable-length integer's size: its leading zero bits plus 1, or 0 if invalid."""
    return 9 - number[0].bit_length() if number and number[0] else 0
