"""Video files, and raw or Y4M frames from a file or a pipe."""

import os
import zlib
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from pathlib import Path

import av
from av.container import InputContainer
from av.video.stream import VideoStream

from emulator._base.errors import InputError, explaining, quoted, warn
from emulator._base.limits import check_picture_size
from emulator._base.picture import Picture, Size
from emulator._formats.frames import decoding, open_container
from emulator._sources.source import Entry, Reel
from emulator._sources.video_frame import FrameConverter

_Y4M_MAGIC = b"YUV4MPEG2"
_MIRRORED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_LARGE_FRAME = 2560 * 1600
_SEEKABLE = ("matroska", "mov", "nut", "yuv4mpegpipe", "rawvideo")
"""Containers whose seeks land where they say. Others are decoded from the start."""


def video_reel(path: Path) -> Reel:
    video = _Video(str(path), partial(open_container, path), lambda: path.stat().st_size)
    return Reel(video.entries, video.duration(), timed=True, files=[path])


def raw_reel(path: Path, size: Size | None, pixel_format: str) -> Reel:
    opener = partial(open_container, path, "rawvideo", **_raw_options(path, size, pixel_format))
    video = _Video(str(path), opener, lambda: path.stat().st_size)
    return Reel(video.entries, video.duration(), files=[path])


def pipe_reel(size: Size | None, pixel_format: str) -> Reel:
    pipe = _Pipe()
    is_y4m = pipe.head == _Y4M_MAGIC
    options = {} if is_y4m else _raw_options(pipe, size, pixel_format)
    options["probesize"] = "32"  # Or FFmpeg would wait for megabytes of a live stream.
    opener = partial(open_container, pipe, "yuv4mpegpipe" if is_y4m else "rawvideo", **options)
    return Reel(_Video(str(pipe), opener, lambda: pipe.count).entries, timed=is_y4m, rewinds=False)


def _raw_options(name: object, size: Size | None, pixel_format: str) -> dict[str, str]:
    if size is None:
        raise InputError(f"{name} has raw frames, so it needs --size WxH (and --pixel-format).")
    try:
        av.VideoFormat(pixel_format)
    except ValueError:
        raise InputError(
            f"--pixel-format is {quoted(pixel_format)}, but must be one of FFmpeg's names, "
            "such as rgb24, rgb48le or yuv420p."
        ) from None
    return {"video_size": "{}x{}".format(*size), "pixel_format": pixel_format, "framerate": "1"}


class _Pipe:
    """Standard input, unbuffered, so that a thread waiting on it holds no lock at exit."""

    def __init__(self) -> None:
        self.head, self.count = b"", 0
        if os.isatty(0):
            raise InputError("the source - reads frames from a pipe, but none is connected.")
        with explaining(f"read {self}"):
            while more := os.read(0, len(_Y4M_MAGIC) - len(self.head)):
                self.head += more
        if not self.head:
            raise InputError(f"{self} is empty.")

    def __str__(self) -> str:
        return "standard input"

    def read(self, size: int) -> bytes:
        data = self.head[self.count : self.count + size] or os.read(0, size)
        self.count += len(data)
        return data


class _Video:
    def __init__(
        self, name: str, opener: Callable[[], InputContainer], byte_count: Callable[[], int]
    ) -> None:
        self._name, self._open, self._byte_count = name, opener, byte_count
        self._convert = FrameConverter(name)
        self._origin: int | None = None
        """The first frame's timestamp, which is time 0."""

    def duration(self) -> Fraction | None:
        with decoding(self._name), self._open() as container:
            stream = self._stream(container)
            if stream.sample_aspect_ratio and abs(stream.sample_aspect_ratio - 1) > 0.02:
                warn(f"{self._name} has pixels that are not square; they are shown 1:1.")
            if stream.duration and stream.time_base:
                return stream.duration * stream.time_base
            return Fraction(container.duration, av.time_base) if container.duration else None

    def entries(self, start: Fraction) -> Iterator[Entry]:
        with decoding(self._name), self._open() as container:
            stream = self._stream(container)
            tick, period = (
                stream.time_base or Fraction(1),
                1 / (stream.guessed_rate or Fraction(25)),
            )
            seeks = start > 1 and container.format.name.startswith(_SEEKABLE)
            if seeks := seeks and self._origin is not None:
                container.seek((self._origin or 0) + int((start - 1) / tick), stream=stream)
            last: Entry | None = None
            for frame in self._frames(container, stream, from_start=not seeks):
                if self._origin is None:
                    self._origin = frame.pts or 0
                time = last.end if last else Fraction(0)
                if frame.pts is not None:
                    stamped = _unrounded((frame.pts - self._origin) * tick, tick, period)
                    time = stamped if last is None or stamped > last.start else time
                if last:
                    yield Entry(last.start, time, last.load)
                length = (frame.duration or 0) * tick
                length = length if abs(length - period) > tick and length > 0 else period
                last = Entry(time, time + length, partial(self._load, frame))
            if last:
                yield last

    def _load(self, frame: av.VideoFrame) -> Picture:
        with decoding(self._name):
            return self._convert(frame)

    def _stream(self, container: InputContainer) -> VideoStream:
        stream = container.streams.best("video")
        if not isinstance(stream, VideoStream) or not stream.codec_context:
            raise InputError(f"{self._name} has no video stream that can be decoded.")
        if stream.width:
            check_picture_size(stream.width, stream.height, self._name)
        # Decoding several frames at once is faster, but each holds its own buffers.
        stream.thread_type = "AUTO" if stream.width * stream.height <= _LARGE_FRAME else "SLICE"
        return stream

    def _frames(
        self, container: InputContainer, stream: VideoStream, from_start: bool
    ) -> Iterator[av.VideoFrame]:
        """Every frame, and an error where FFmpeg would pass over damage or a missing end."""
        packets, end, form = 0, 0, container.format.name
        checksums: set[bool] = set()
        for packet in container.demux(stream):
            if packet.size:
                packets, end = packets + 1, (packet.pos or 0) + packet.size
            if packet.size and stream.codec_context.name == "ffv1":
                checksums.add(_has_zero_crc(bytes(packet)))
            if packet.is_corrupt or len(checksums) > 1:
                hint = " Check --size and --pixel-format." if form == "rawvideo" else ""
                raise InputError(
                    f"{self._name} is cut short or damaged in frame {packets - 1}.{hint}"
                )
            for frame in packet.decode():
                if frame.is_corrupt:
                    raise InputError(f"{self._name} is damaged near frame {packets - 1}.")
                yield frame
        stated = stream.frames if form.startswith("mov") and from_start else 0
        if (form == "yuv4mpegpipe" and end < self._byte_count()) or packets < stated:
            raise InputError(f"{self._name} is cut short after {packets} frames.")


def _has_zero_crc(data: bytes) -> bool:
    """True of every FFV1 frame with slice CRCs, unless it is damaged. FFmpeg only logs that."""
    return zlib.crc32(data.translate(_MIRRORED_BITS), 0xFFFFFFFF) == 0xFFFFFFFF


def _unrounded(time: Fraction, tick: Fraction, period: Fraction) -> Fraction:
    """Undo a container's rounding: Matroska stores 1/60 s as 17 ms, which would be a frame late."""
    nominal = round(time / period) * period
    if abs(time - nominal) <= tick / 2:
        return nominal
    return time - tick / 2 if tick <= Fraction(1, 600) else time
