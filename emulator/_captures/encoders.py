"""Encodes pictures and videos with PyAV. Codes are stored unscaled, and W is stored as alpha."""

from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.video.reformatter import ColorRange, Colorspace, Interpolation, VideoReformatter

from emulator._base.arrays import Array

LOSSY_LABEL = "LOSSY: for viewing only, not for measuring or comparing"

_CONTAINERS = {".mkv": "matroska", ".avi": "avi", ".apng": "apng", ".mp4": "mp4"}
_SMALLEST_SLICED_SIDE = 32
_LAYOUTS = {".mkv": ("bgr0", "bgra"), ".avi": ("gbrp", "gbrap")}


def png_bytes(frame: Array, bits: int = 8) -> bytes:
    picture = _packed_frame(frame, bits)
    encoder: Any = av.CodecContext.create("png", "w")
    encoder.width, encoder.height, encoder.pix_fmt = (
        picture.width,
        picture.height,
        picture.format.name,
    )
    encoder.thread_count = 1
    encoder.options = {"compression_level": "3", "pred": "up"}
    return b"".join(map(bytes, [*encoder.encode(picture), *encoder.encode(None)]))


class VideoWriter:
    def __init__(self, path: Path, suffix: str, rate: Fraction, bits: int) -> None:
        self._path, self._suffix, self._rate, self._bits = path, suffix, rate, bits
        options = {"fflags": "+bitexact"} | ({"plays": "0"} if suffix == ".apng" else {})
        self._container = av.open(f"file:{path.absolute()}", "w", _CONTAINERS[suffix], options)
        self._stream: Any = None
        self._count, self._reformatter = 0, VideoReformatter()

    def write(self, frame: Array) -> None:
        picture = self._picture(frame)
        if self._stream is None:
            self._stream = self._add_stream(picture)
        picture.pts, picture.time_base = self._count, 1 / self._rate
        self._mux(picture)
        self._count += 1

    def finish(self) -> list[str]:
        self._mux(None)
        self._container.close()
        return [self._path.name]

    def close(self) -> None:
        with suppress(av.FFmpegError, OSError):  # Do not hide the error that led here.
            self._container.close()

    def _mux(self, picture: av.VideoFrame | None) -> None:
        self._container.mux(self._stream.encode(picture))

    def _picture(self, frame: Array) -> av.VideoFrame:
        if self._suffix == ".mp4":  # 4:2:0, which every player takes, needs even sides.
            even = np.pad(frame, ((0, frame.shape[0] % 2), (0, frame.shape[1] % 2), (0, 0)), "edge")
            return _packed_frame(even, 8).reformat(
                format="yuv420p",
                dst_colorspace=Colorspace.ITU709,
                dst_color_range=ColorRange.MPEG,
                interpolation=Interpolation.BILINEAR
                | Interpolation.ACCURATE_RND
                | Interpolation.BITEXACT,
            )
        if self._suffix == ".apng":
            return _packed_frame(frame, 8)
        if self._bits > 8:
            return _deep_frame(frame)
        layout = _LAYOUTS[self._suffix][frame.shape[2] - 3]
        return self._reformatter.reformat(_packed_frame(frame, 8), format=layout, threads=1)

    def _add_stream(self, picture: av.VideoFrame) -> Any:
        if self._suffix == ".avi":
            # FFmpeg gives this encoder 12 bytes a pixel, which its fixed codes cannot fill. Its
            # Ut Video encoder has one byte a sample, and silently cuts off a frame of noise.
            codec, options = "ffvhuff", {"pred": "left"}
        elif self._suffix == ".mkv":
            sliced = min(picture.width, picture.height) >= _SMALLEST_SLICED_SIDE
            extras = {"level": "3", "slices": "4", "slicecrc": "1"} if sliced else {"level": "1"}
            codec, options = "ffv1", {"g": "1", "coder": "range_def", **extras}
        elif self._suffix == ".apng":
            codec, options = "apng", {"compression_level": "3", "pred": "none"}
        else:
            self._container.metadata["comment"] = self._container.metadata["title"] = LOSSY_LABEL
            tags = {"colorspace": "bt709", "color_primaries": "bt709", "color_trc": "iec61966-2-1"}
            codec, options = "libx264", {"crf": "12", "preset": "veryfast", **tags}
        stream: Any = self._container.add_stream(
            codec, self._rate, {"flags": "+bitexact", **options}
        )
        stream.width, stream.height, stream.pix_fmt = (
            picture.width,
            picture.height,
            picture.format.name,
        )
        # The bytes must not depend on the machine.
        stream.thread_count = {"ffv1": 4, "ffvhuff": 2}.get(codec, 1)
        if codec == "ffvhuff":
            stream.thread_type = "FRAME"
        return stream


def _packed_frame(frame: Array, bits: int) -> av.VideoFrame:
    names, dtype = (("rgb24", "rgba"), "u1") if bits <= 8 else (("rgb48be", "rgba64be"), "u2")
    return av.VideoFrame.from_ndarray(np.ascontiguousarray(frame, dtype), names[frame.shape[2] - 3])


def _deep_frame(frame: Array) -> av.VideoFrame:
    """Return a planar 16-bit frame. It is filled in place, since a copy would cost much memory."""
    rows, columns, channels = frame.shape
    picture = av.VideoFrame(columns, rows, ("gbrp16le", "gbrap16le")[channels - 3])
    for channel, index in enumerate((2, 0, 1, 3)[:channels]):
        plane: Any = picture.planes[index]
        np.frombuffer(plane, "<u2").reshape(rows, -1)[:, :columns] = frame[..., channel]
    return picture
