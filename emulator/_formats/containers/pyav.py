"""Opening media safely with PyAV, and getting a decoded frame's samples without any conversion."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.container import InputContainer
from av.video.stream import VideoStream

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._formats.binary import file_head
from emulator._formats.containers import isobmff, matroska
from emulator._formats.containers.lengths import check_stated_length

Y4M_MAGIC = b"YUV4MPEG2"

_CONTAINERS = (
    "apng,asf,av1,avi,dv,flv,h264,hevc,ivf,m4v,matroska,mjpeg,mov,mpeg,mpegts,mpegvideo,mxf,nut,"
    "obu,ogg,rawvideo,yuv4mpegpipe"
)
"""The formats that FFmpeg may open.

Playlists and scripts are left out, since they name other files.
"""

_CONTAINER_MAGICS = (matroska.MAGIC, Y4M_MAGIC, b"nut/", b"FLV\x01", b"DKIF", b"\x89PNG")
_PACKED = re.compile(r"(gray|ya|rgba?)(?:8|9|10|12|14|16|24|48|64)?(be|le)?")


def decoder_options() -> dict[str, str]:
    """Return the options that keep FFmpeg from allocating a frame far past our size limit."""
    return {"max_pixels": str(2 * limits.PICTURE_PIXELS)}


def open_container(file: Any, form: str | None = None, **options: str) -> InputContainer:
    """Open a path, or an object with `read`. The file cannot make FFmpeg open anything else."""
    if isinstance(file, Path):
        if form is None:
            check_stated_length(file)
        file = f"file:{file.absolute()}"
    options |= {"protocol_whitelist": "file", "format_whitelist": _CONTAINERS}
    return av.open(
        file,
        "r",
        form,
        options=decoder_options(),
        container_options=options,
        metadata_errors="replace",
        buffer_size=1 << 20,
    )


def check_video_file(path: Path, form: str | None = None) -> None:
    """Refuse a file that is not a video or is too large, before a decoder allocates memory."""
    head = file_head(path)
    check_y4m_size(head, path)
    try:
        container = open_container(path, form, codec_whitelist="none", analyzeduration="1")
    except av.FFmpegError as error:
        if isobmff.is_isobmff(head) or head.startswith(_CONTAINER_MAGICS):
            raise InputError(f"{path} is damaged or cut short ({error.strerror}).") from error
        raise InputError(f"{path} is not a picture or video in a format that is read.") from error
    with container:
        stream = container.streams.best("video")
        if isinstance(stream, VideoStream) and stream.codec_context and stream.width:
            limits.check_picture_size(stream.width, stream.height, path)


def check_y4m_size(head: bytes, name: object) -> None:
    """Check the size in a Y4M header before FFmpeg sees it.

    FFmpeg reads a whole frame on opening, and merely calls the header invalid if the size is vast.
    """
    sides = dict(re.findall(rb" ([WH])(\d{1,20})", head.partition(b"\n")[0]))
    if head.startswith(Y4M_MAGIC) and len(sides) == 2:
        limits.check_picture_size(int(sides[b"W"]), int(sides[b"H"]), name)


@contextmanager
def decoding(name: object) -> Iterator[None]:
    """Turn FFmpeg's errors in this block into an `InputError` about the file `name`."""
    try:
        yield
    except av.error.PatchWelcomeError as error:
        raise InputError(f"{name} uses a feature of its format that cannot be read.") from error
    except av.FFmpegError as error:
        raise InputError(f"{name} is damaged or cut short ({error.strerror}).") from error


def decode_image(data: bytes, codec: str, name: object) -> av.VideoFrame:
    """Decode a still image with one of FFmpeg's decoders, which keep its full bit depth."""
    with decoding(name):
        decoder = av.CodecContext.create(codec, "r")
        decoder.options = decoder_options()
        if codec == "png":  # For TIFF this would also refuse tags that FFmpeg does not know.
            decoder.options["err_detect"] = "crccheck+explode"
        frames = [*decoder.decode(av.Packet(data)), *decoder.decode(None)]  # type: ignore[attr-defined]
    if not frames:
        raise InputError(f"{name} is damaged: it holds no picture.")
    return frames[0]


def has_plain_samples(frame: av.VideoFrame) -> bool:
    """Tell whether a frame is grey or RGB in a layout that `samples` can read directly."""
    name = frame.format.name
    is_packed = _PACKED.fullmatch(name) is not None and name != "rgb8"
    return is_packed or re.fullmatch(r"gbra?p((9|1\d)[bl]e)?|bgr[0a]", name) is not None


def packed_pixels(frame: av.VideoFrame) -> Array:
    """Return (rows, columns) integers, for a format that packs a whole pixel in each."""
    return _plane(frame, 0, max(frame.format.padded_bits_per_pixel // 8, 1), 1)[..., 0]


def first_plane(frame: av.VideoFrame) -> Array:
    """Return the first plane of a planar format, as (rows, columns, 1)."""
    return _plane(frame, 0, 1 if frame.format.components[0].bits <= 8 else 2, 1)


def samples(frame: av.VideoFrame) -> Array:
    """Return (rows, columns, channels) in the order R, G, B, A, or Y, U, V for a 4:4:4 frame."""
    name, channels = frame.format.name, len(frame.format.components)
    size = 1 if frame.format.components[0].bits <= 8 else 2
    if name.startswith("bgr"):  # swscale only reorders the bytes, in a tenth of numpy's time.
        return samples(frame.reformat(format="rgba" if channels == 4 else "rgb24", threads=1))
    if len(frame.planes) == 1:
        return _plane(frame, 0, size, channels)
    order = [2, 0, 1, 3] if name.startswith("gbr") else [0, 1, 2, 3]
    planes = [_plane(frame, index, size, 1)[..., 0] for index in order[:channels]]
    return np.moveaxis(np.stack(planes), 0, 2)


def _plane(frame: av.VideoFrame, index: int, sample_bytes: int, per_pixel: int) -> Array:
    plane: Any = frame.planes[index]
    lines = np.frombuffer(plane, np.uint8).reshape(frame.height, -1)
    lines = lines[::-1] if plane.line_size < 0 else lines
    used = lines[:, : frame.width * per_pixel * sample_bytes]
    stored = used.view(f"{'>' if frame.format.is_big_endian else '<'}u{sample_bytes}")
    return stored.astype(f"u{sample_bytes}", copy=False).reshape(frame.height, -1, per_pixel)
