"""PBM, PGM, PPM and PAM files of one or many frames.

They are read here because libraries rescale the samples instead of keeping the file's own maximum.
"""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from emulator._base.arrays import Array, code_dtype
from emulator._base.errors import InputError, quoted, warn
from emulator._base.limits import check_picture_size
from emulator._base.picture import Picture
from emulator._formats.binary import check_length, open_binary

_NUMBER = rb"(?:\s|#[^\r\n]*+)++(\d{1,9})"
_END = rb"(?:#[^\r\n]*+)?\s"
_BITMAP_HEADER = re.compile(rb"P([14])" + _NUMBER * 2 + _END)
_HEADER = re.compile(rb"P([2356])" + _NUMBER * 3 + _END)
_PAM_HEADER = re.compile(rb"P7\s.*?^ENDHDR\r?\n", re.DOTALL | re.MULTILINE)
_PAM_TUPLE_TYPES = re.compile(rb"((BLACKANDWHITE|GRAYSCALE|RGB)(_ALPHA)?)?")
_COMMENT = re.compile(rb"#[^\r\n]*")
_MAX_HEADER_BYTES = 1 << 16
_MAX_TEXT_BYTES_PER_SAMPLE = 32


@dataclass(frozen=True)
class NetpbmFrame:
    path: Path
    kind: int
    """The digit after P. Kinds 1 to 3 are text. Kinds 1 and 4 are bitmaps, in which 1 is black."""
    width: int
    height: int
    channels: int
    maximum: int
    start: int
    end: int = 0
    """The samples lie in the file from byte `start` up to this one."""

    @property
    def sample_count(self) -> int:
        return self.width * self.height * self.channels

    def read(self) -> Picture:
        with open_binary(self.path) as file:
            file.seek(self.start)
            values = self._samples(file.read(self.end - self.start))[: self.sample_count]
        if values.size < self.sample_count:
            raise InputError(
                f"{self.path} is cut short: {values.size:,} of {self.sample_count:,} samples."
            )
        if values.max() > self.maximum:
            raise InputError(
                f"{self.path} holds the value {values.max()}, above its maximum of {self.maximum}."
            )
        pixels: Array = values.astype(code_dtype(self.maximum)).reshape(self.height, self.width, -1)
        if self.kind in (1, 4):
            return Picture(np.array([255, 0], np.uint8)[pixels], 255)
        return Picture(pixels, self.maximum)

    def _samples(self, data: bytes) -> Array:
        if self.kind == 4:  # Each row is padded to whole bytes.
            bits = np.unpackbits(np.frombuffer(data, np.uint8))
            stride = -(-self.width // 8) * 8
            return bits[: bits.size // stride * stride].reshape(-1, stride)[:, : self.width].ravel()
        if self.kind >= 5:
            dtype = np.dtype("u1" if self.maximum < 256 else ">u2")
            return np.frombuffer(data, dtype, len(data) // dtype.itemsize)
        words = _COMMENT.sub(b"", data).split()[: self.sample_count]
        if not all(word.isdigit() and (self.kind == 1 or len(word) < 10) for word in words):
            raise InputError(f"{self.path} holds a sample that is not a whole number.")
        if self.kind == 1:  # Its digits need no space between them.
            return np.frombuffer(b"".join(words), np.uint8) - ord("0")
        return np.array(list(map(int, words)))


def is_netpbm(head: bytes) -> bool:
    return re.match(rb"P[1-7][\s#]", head) is not None


def netpbm_frames(path: Path) -> list[NetpbmFrame]:
    """Read every frame's header. `cat` and `ffmpeg -f image2pipe` put many frames in one file."""
    frames: list[NetpbmFrame] = []
    with open_binary(path) as file:
        position, size = 0, path.stat().st_size
        while not frames or position < size:
            file.seek(position)
            if frames and not re.match(rb"P([1-7]|\Z)", file.read(2)):
                warn(f"{path} ends with {size - position:,} bytes that are no frame.")
                break
            frame = _header(file, position, path)
            frames.append(
                _with_text_end(frame, file) if frame.kind <= 3 else _with_binary_end(frame, file)
            )
            check_length(path, frames[-1].end)
            position = _after_space(file, frames[-1].end)
    return frames


def _header(file: BinaryIO, position: int, path: Path) -> NetpbmFrame:
    file.seek(position)
    head = file.read(_MAX_HEADER_BYTES)
    if header := _HEADER.match(head):
        kind, width, height, maximum = map(int, header.groups())
        channels = 3 if kind in (3, 6) else 1
    elif header := _BITMAP_HEADER.match(head):
        kind, width, height = map(int, header.groups())
        channels, maximum = 1, 1
    elif header := _PAM_HEADER.match(head):
        kind, (width, height, channels, maximum) = 7, _pam_fields(header[0], path)
    if header is None or not 0 < maximum < 65536:
        raise InputError(f"{path} has a damaged netpbm header at byte {position:,}.")
    check_picture_size(width, height, path)
    return NetpbmFrame(path, kind, width, height, channels, maximum, position + header.end())


def _pam_fields(header: bytes, path: Path) -> list[int]:
    fields = dict(re.findall(rb"(?m)^[ \t]*([A-Z]+)[ \t]+(\S+)", header))
    numbers = [fields.get(key, b"") for key in (b"WIDTH", b"HEIGHT", b"DEPTH", b"MAXVAL")]
    if not all(number.isdigit() and len(number) < 10 for number in numbers):
        raise InputError(f"{path} has a damaged PAM header.")
    tuple_type, channels = fields.get(b"TUPLTYPE", b""), int(numbers[2])
    if not _PAM_TUPLE_TYPES.fullmatch(tuple_type) or not 1 <= channels <= 4:
        raise InputError(
            f"{path} is a PAM of {channels} channels of {quoted(tuple_type.decode('latin-1'))}; "
            "only grey and RGB are read, with or without alpha."
        )
    return list(map(int, numbers))


def _with_binary_end(frame: NetpbmFrame, file: BinaryIO) -> NetpbmFrame:
    if frame.kind == 4:
        length = -(-frame.width // 8) * frame.height
    else:
        length = frame.sample_count * (1 if frame.maximum < 256 else 2)
    start = frame.start
    file.seek(start - 1)
    if file.read(2) == b"\r\n":  # A Windows line end, unless the first sample is 10.
        file.seek(start + length)
        after = file.read(4)
        if len(after) == 1 or is_netpbm(after[1:]):
            start += 1
    return replace(frame, start=start, end=start + length)


def _with_text_end(frame: NetpbmFrame, file: BinaryIO) -> NetpbmFrame:
    """Find where a frame of text samples ends, which is at the next P outside a comment."""
    file.seek(frame.start)
    end = frame.start
    limit = end + _MAX_TEXT_BYTES_PER_SAMPLE * frame.sample_count + _MAX_HEADER_BYTES
    while end < limit and (line := file.readline(limit - end)):
        found = _COMMENT.sub(lambda comment: b" " * len(comment[0]), line).find(b"P")
        if found >= 0:
            return replace(frame, end=end + found)
        end += len(line)
    return replace(frame, end=end)


def _after_space(file: BinaryIO, position: int) -> int:
    file.seek(position)
    following = file.read(256)
    return position + len(following) - len(following.lstrip())
