"""Noticing that a video file is cut short.

FFmpeg takes a file that is cut between two frames for a shorter clip. Most containers say
somewhere how long they are, unless they were written to a pipe.
"""

import re
import struct
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO
from uuid import UUID

from emulator._base.errors import warn
from emulator._formats.binary import check_length, file_head, open_binary
from emulator._formats.containers import isobmff, matroska

_UNKNOWN = 0xFFFFFFFF
"""The value that FFmpeg leaves in a 32-bit length which it could not go back and fill in."""
_ASF_HEADER = UUID("75B22630-668E-11CF-A6D9-00AA0062CE6C").bytes_le
_ASF_FILE_PROPERTIES = UUID("8CABDCA1-A947-11CF-8EE4-00C00C205365").bytes_le
_MXF_HEADER_PARTITION = bytes.fromhex("060e2b34020501010d0102010102")
_LONGEST_OGG_PAGE = 65307


def check_stated_length(path: Path) -> None:
    head = file_head(path)
    if head.startswith(matroska.MAGIC):
        matroska.check_stated_length(path)
    elif isobmff.is_isobmff(head):
        isobmff.check_stated_length(path)
    for magic, stated_length in _STATED_LENGTHS.items():
        if re.match(magic, head, re.DOTALL):
            # A header that is itself cut short or damaged is left for FFmpeg to refuse.
            with open_binary(path) as file, suppress(struct.error):
                check_length(path, stated_length(file, head, path.stat().st_size))


def warn_of_missing_end(path: Path) -> None:
    """Warn if a GIF or Ogg file lacks its end mark.

    These formats state no length. Some programs omit the mark, so its absence is not an error.
    """
    head = file_head(path)
    if head.startswith((b"GIF8", b"OggS")):
        has_end = _has_gif_trailer if head.startswith(b"GIF8") else _has_last_ogg_page
        with open_binary(path) as file:
            if not has_end(file, path.stat().st_size):
                warn(f"{path} lacks the mark that ends such a file, so it may be cut short.")


def _fields(file: BinaryIO, position: int, layout: str) -> tuple[int, ...]:
    file.seek(position)
    return struct.unpack(layout, file.read(struct.calcsize(layout)))


def _avi_length(file: BinaryIO, _: bytes, size: int) -> int:
    """Return where the last list of frames ends. Some programs misstate the whole file's length.

    A large file has several RIFF parts. Its header then points to an index in each of them.
    """
    ends = [0]
    for kind, payload in _riff_chunks(file, range(size)):
        if kind == b"movi":
            ends.append(payload.stop)
        elif kind == b"indx":
            words_per_entry, index_type, count = _fields(file, payload.start, "<HxBI")
            if (words_per_entry, index_type) == (4, 0) and 0 < count <= len(payload) // 16:
                ends.append(_fields(file, payload.start + 24 + 16 * (count - 1), "<Q")[0])
    return max(ends)


def _riff_chunks(file: BinaryIO, whole: range) -> Iterator[tuple[bytes, range]]:
    """Yield each chunk's type and byte range, entering the lists of headers and streams."""
    position = whole.start
    while position + 12 <= whole.stop:
        file.seek(position)
        kind, length, list_kind = struct.unpack("<4sI4s", file.read(12))
        if kind == b"RIFF" or (kind == b"LIST" and list_kind in (b"hdrl", b"strl")):
            position += 12
            continue
        if length == _UNKNOWN or not kind.isascii() or kind == bytes(4):
            return
        yield list_kind if kind == b"LIST" else kind, range(position + 8, position + 8 + length)
        position += 8 + length + length % 2


def _asf_length(file: BinaryIO, head: bytes, _: int) -> int:
    if (start := head.find(_ASF_FILE_PROPERTIES)) < 0:
        return 0
    length, flags = _fields(file, start + 40, "<Q40xI")
    is_broadcast = flags & 1
    return 0 if is_broadcast else length


def _flv_length(_file: BinaryIO, head: bytes, _size: int) -> int:
    stated = re.search(rb"\0\x08filesize\0(.{8})", head, re.DOTALL)
    length = struct.unpack(">d", stated[1])[0] if stated else 0
    return int(length) if 0 < length < 2**63 else 0


def _mxf_length(file: BinaryIO, head: bytes, _: int) -> int:
    """Return the end of the footer's 16-byte key, whose offset the header gives."""
    (first_length_byte,) = struct.unpack_from("B", head, 16)
    fields = 17 + (first_length_byte & 0x7F if first_length_byte & 0x80 else 0)
    return _fields(file, fields + 24, ">Q")[0] + 16


def _ivf_length(file: BinaryIO, _: bytes, size: int) -> int:
    """Return the least length for the number of frames that the header states.

    Some versions of FFmpeg write the duration in that field instead.
    """
    position, stated = _fields(file, 6, "<H16xI")
    stamps = []
    while position + 12 <= size:
        length, stamp = _fields(file, position, "<Iq")
        position += 12 + length
        stamps.append(stamp)
    count = len(stamps)
    duration = (stamps[-1] - stamps[0]) * count // (count - 1) if count > 1 else None
    lacks_frames = count < stated and stated not in (_UNKNOWN, duration)
    return position + 12 * (stated - count) * lacks_frames


def _png_length(file: BinaryIO, _: bytes, size: int) -> int:
    """Follow the chunks to IEND, and return its end. Each has 12 bytes besides its payload."""
    position = 8
    while position + 12 <= size:
        length, kind = _fields(file, position, ">II")
        if kind.to_bytes(4) == b"IEND":
            break
        position += 12 + length
    return position + 12


def _has_gif_trailer(file: BinaryIO, _: int) -> bool:
    def skip_palette(flags: bytes) -> None:
        if flags and flags[0] & 0x80:
            file.seek(3 * 2 ** ((flags[0] & 7) + 1), 1)

    skip_palette(file.read(13)[10:11])
    while (kind := file.read(1)) in (b"!", b","):  # An extension, or a picture.
        if kind == b",":
            skip_palette(file.read(9)[8:])
        file.read(1)  # The extension's label, or the picture's code size.
        while length := int.from_bytes(file.read(1)):
            file.seek(length, 1)
    return kind != b""


def _has_last_ogg_page(file: BinaryIO, size: int) -> bool:
    """Tell whether the final page is complete, and flagged as the end of its stream."""
    file.seek(max(0, size - _LONGEST_OGG_PAGE))
    page = b"".join(file.read().rpartition(b"OggS\0")[1:])
    if len(page) < 27:
        return False
    segments = page[27 : 27 + page[26]]
    return bool(page[5] & 4) and len(page) >= 27 + page[26] + sum(segments)


_STATED_LENGTHS: dict[bytes, Callable[[BinaryIO, bytes, int], int]] = {
    rb"RIFF.{4}AVI ": _avi_length,
    re.escape(_ASF_HEADER): _asf_length,
    rb"FLV\x01": _flv_length,
    re.escape(_MXF_HEADER_PARTITION): _mxf_length,
    rb"DKIF": _ivf_length,
    rb"\x89PNG": _png_length,
}
"""For each signature, the function that finds the least length that such a file must have.

It is given the open file, its first bytes and its size.
"""
