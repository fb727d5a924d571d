"""Opening media with PyAV safely, and decoded frames as arrays of their very samples."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.container import InputContainer

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.errors import InputError, explaining

_CONTAINERS = (
    "apng,asf,av1,avi,dv,flv,h264,hevc,ivf,m4v,matroska,mjpeg,mov,mpeg,mpegts,mpegvideo,mxf,nut,"
    "obu,ogg,rawvideo,yuv4mpegpipe"
)
"""Formats that hold their own frames. Playlists and scripts, which name other files, are not."""

_PACKED = re.compile(r"(gray|ya|rgba?)(?:8|9|10|12|14|16|24|48|64)?(be|le)?")
_MATROSKA_MAGIC = b"\x1a\x45\xdf\xa3"


def open_container(file: Any, form: str | None = None, **options: str) -> InputContainer:
    """Open a path, or an object with `read`. The file cannot make FFmpeg open anything else."""
    if isinstance(file, Path):
        _check_matroska_length(file)
        file = f"file:{file.absolute()}"
    options |= {"protocol_whitelist": "file", "format_whitelist": _CONTAINERS}
    return av.open(
        file,
        "r",
        form,
        options={"max_pixels": str(2 * limits.PICTURE_PIXELS)},
        container_options=options,
        metadata_errors="replace",
        buffer_size=1 << 20,
    )


@contextmanager
def decoding(name: object) -> Iterator[None]:
    try:
        yield
    except av.FFmpegError as error:
        raise InputError(
            f"{name} is damaged, or not a picture or video that can be read ({error.strerror})."
        ) from error


def decode_image(data: bytes, codec: str, name: object) -> Array:
    """A PNG or TIFF with all its bits, as (rows, columns, channels)."""
    with decoding(name):
        decoder = av.CodecContext.create(codec, "r")
        if codec == "png":  # For TIFF this would also refuse tags that FFmpeg does not know.
            decoder.options = {"err_detect": "crccheck+explode"}
        frames = [*decoder.decode(av.Packet(data)), *decoder.decode(None)]  # type: ignore[attr-defined]
    if not frames or not has_plain_samples(frames[0]):
        raise InputError(f"{name} is not a grey or RGB picture of 8 or 16 bits.")
    return samples(frames[0])


def has_plain_samples(frame: av.VideoFrame) -> bool:
    name = frame.format.name
    is_packed = _PACKED.fullmatch(name) is not None and name != "rgb8"
    return is_packed or re.fullmatch(r"gbra?p(\d+le)?|bgr[0a]", name) is not None


def samples(frame: av.VideoFrame) -> Array:
    """(rows, columns, channels) in the order R, G, B, A, or Y, U, V for a 4:4:4 frame."""
    name, channels = frame.format.name, len(frame.format.components)
    kind = "u1" if frame.format.components[0].bits <= 8 else ">u2" if "be" in name else "<u2"

    def rows(plane: Any, per_pixel: int) -> Array:
        lines = np.frombuffer(plane, np.uint8).reshape(frame.height, -1)
        lines = lines[::-1] if plane.line_size < 0 else lines
        used = lines[:, : frame.width * per_pixel * np.dtype(kind).itemsize]
        return used.view(kind).astype(kind[-2:], copy=False).reshape(frame.height, -1, per_pixel)

    if name.startswith("bgr"):
        return rows(frame.planes[0], 4)[..., [2, 1, 0, 3][:channels]]
    if len(frame.planes) == 1:
        return rows(frame.planes[0], channels)
    order = [2, 0, 1, 3] if name.startswith("gbr") else [0, 1, 2, 3]
    return np.moveaxis(np.stack([rows(frame.planes[i], 1)[..., 0] for i in order[:channels]]), 0, 2)


def _check_matroska_length(path: Path) -> None:
    """FFmpeg takes a cut Matroska file for a shorter one, but its segment states its length."""
    with explaining(f"read {path}"), path.open("rb") as file:
        head, size = file.read(256), path.stat().st_size
    if not head.startswith(_MATROSKA_MAGIC):
        return
    end = 0
    for _ in ("header", "segment"):
        field = head[end + 4 : end + 12].ljust(8, b"\xff")
        width = 9 - max(field[0], 1).bit_length()
        length = int.from_bytes(field[:width]) & (unknown := (1 << 7 * width) - 1)
        if length == unknown:  # Written to a pipe.
            return
        end += 4 + width + length
    if size < end:
        raise InputError(f"{path} is cut short: it has {size:,} of {end:,} bytes.")
