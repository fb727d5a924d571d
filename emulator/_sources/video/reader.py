"""Video files, and raw or Y4M frames from a file or a pipe."""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import islice
from pathlib import Path

import av
from av.container import InputContainer
from av.stream import Disposition
from av.video.stream import VideoStream

from emulator._base.arrays import Array
from emulator._base.errors import InputError, explaining, quoted, warn
from emulator._base.limits import check_picture_size
from emulator._base.picture import Picture, Size
from emulator._base.wording import option
from emulator._formats.containers import isobmff, matroska
from emulator._formats.containers.crop import Crop
from emulator._formats.containers.pyav import (
    Y4M_MAGIC,
    check_video_file,
    check_y4m_size,
    decoding,
    open_container,
)
from emulator._formats.signatures import MJPEG_SUFFIXES
from emulator._sources.source import Alpha, Loss, Reader, SourceFrame
from emulator._sources.video.conversion import FrameConverter
from emulator._sources.video.demux import CheckedFrames
from emulator._sources.video.loss import stream_loss
from emulator._sources.video.timing import FrameGrid, fit_grid
from emulator._sources.video.webm_alpha import has_alpha_stream

_MAX_Y4M_HEADER_BYTES = 1024
_LARGE_FRAME = 2560 * 1600
_SEEKABLE = ("matroska", "mov", "nut", "yuv4mpegpipe", "rawvideo")
"""The containers in which seeking is accurate. Others are decoded from the start."""
_EXACTLY_TIMED = ("yuv4mpegpipe", "rawvideo")
_RESTARTING = ("mpegts", "mpeg")
"""Containers that can be joined end to end, and whose clock may then start again."""
_TIMING_SAMPLE_FRAMES = 300
_TIMING_SAMPLE_BYTES, _DOUBTFUL_TIMING_SAMPLE_BYTES = 8 << 20, 128 << 20
"""How much is read to find the frame rate: less if FFmpeg's two estimates agree, more if not."""


def video_reader(path: Path, track: int | None = None) -> Reader:
    """Open a video file. `track` is the ID of a stream to use instead of the one FFmpeg picks."""
    form = "mjpeg" if path.suffix.lower() in MJPEG_SUFFIXES else None
    check_video_file(path, form)
    video = _Video(path, partial(open_container, path, form), track)
    duration = video.survey(path)
    return Reader(
        video.frames_from, duration, timed=True, files=[path], alpha=video.alpha, loss=video.loss
    )


def raw_reader(path: Path, size: Size | None, pixel_format: str) -> Reader:
    opener = partial(open_container, path, "rawvideo", **_raw_options(path, size, pixel_format))
    video = _Video(path, opener)
    return Reader(video.frames_from, video.survey(path), files=[path])


def pipe_reader(size: Size | None, pixel_format: str) -> Reader:
    pipe = _Pipe()
    is_y4m = pipe.head.startswith(Y4M_MAGIC)
    check_y4m_size(pipe.head, pipe)
    options = {} if is_y4m else _raw_options(pipe, size, pixel_format)
    options["probesize"] = "32"  # Or FFmpeg would wait for megabytes of a live stream.
    opener = partial(open_container, pipe, "yuv4mpegpipe" if is_y4m else "rawvideo", **options)
    return Reader(_Video(pipe, opener).frames_from, timed=is_y4m, rewinds=False)


def _raw_options(name: object, size: Size | None, pixel_format: str) -> dict[str, str]:
    if size is None:
        raise InputError(
            f"{name} has raw frames, so it needs {option('size')} (and {option('pixel_format')})."
        )
    check_picture_size(*size, name)
    try:
        has_samples = bool(av.VideoFormat(pixel_format).components)  # Hardware formats have none.
    except ValueError:
        has_samples = False
    if not has_samples:
        raise InputError(
            f"{option('pixel_format')} is {quoted(pixel_format)}, but must be a name of FFmpeg's, "
            "such as rgb24, rgb48le or yuv420p."
        )
    return {"video_size": "{}x{}".format(*size), "pixel_format": pixel_format, "framerate": "1"}


class _Pipe:
    """Standard input, unbuffered, so that a thread waiting on it holds no lock at exit."""

    def __init__(self) -> None:
        self.head, self.count = b"", 0
        if os.isatty(0):
            raise InputError("the source - reads frames from a pipe, but none is connected.")
        with explaining(f"read {self}"):
            while more := os.read(0, len(Y4M_MAGIC) - len(self.head)):
                self.head += more
            while self._is_in_y4m_header() and (more := os.read(0, 1)):
                self.head += more
        if not self.head:
            raise InputError(f"{self} is empty.")

    def __str__(self) -> str:
        return "standard input"

    def read(self, size: int) -> bytes:
        data = self.head[self.count : self.count + size] or os.read(0, size)
        self.count += len(data)
        return data

    def _is_in_y4m_header(self) -> bool:
        is_open = b"\n" not in self.head and len(self.head) < _MAX_Y4M_HEADER_BYTES
        return self.head.startswith(Y4M_MAGIC) and is_open


class _Video:
    def __init__(
        self, file: Path | _Pipe, opener: Callable[[], InputContainer], track: int | None = None
    ) -> None:
        self._file, self._name, self._open, self._track = file, str(file), opener, track
        self._convert = FrameConverter(self._name)
        self._grid: FrameGrid | None = None
        self._origin: int | None = None
        """The first frame's timestamp, which is time 0."""
        self.alpha: Alpha = None

    def survey(self, path: Path) -> Fraction | None:
        """Read the file's crop, alpha and frame rate.

        Return its duration, or None if that is unsure.
        """
        with decoding(self._name), self._open() as container:
            stream = self._stream(container)
            if stream.sample_aspect_ratio and abs(stream.sample_aspect_ratio - 1) > 0.02:
                warn(f"{self._name} has pixels that are not square; they are shown 1:1.")
            self._convert = FrameConverter(self._name, _stated_crop(path, container, stream))
            self.alpha = _alpha_of(container, stream)
            self._grid = _frame_grid(container, stream)
            if container.format.name in _RESTARTING:
                return None
            if stream.duration and stream.time_base:
                return self._grid.unrounded(stream.duration * stream.time_base)
            if container.duration:
                return self._grid.unrounded(Fraction(container.duration, av.time_base))
            return None

    def loss(self) -> Loss:
        with decoding(self._name), self._open() as container:
            return stream_loss(container, self._stream(container))

    def frames_from(self, start: Fraction) -> Iterator[SourceFrame]:
        with decoding(self._name), self._open() as container:
            stream, form = self._stream(container), container.format.name
            tick = stream.time_base or Fraction(1)
            grid = self._grid or _frame_grid(container, stream)  # A pipe has had no survey.
            origin, origin_time = self._origin, Fraction(0)
            seeks = start > 1 and form.startswith(_SEEKABLE) and origin is not None
            seeks &= not has_alpha_stream(stream)  # The alpha may have other key frames.
            if seeks:
                container.seek((origin or 0) + int((start - 1) / tick), stream=stream)
            path = self._file if isinstance(self._file, Path) else None
            frames = CheckedFrames(container, stream, self._name, path)
            last: SourceFrame | None = None
            for frame in frames:
                if origin is None:
                    origin = self._origin = frame.pts or 0
                time = last.end if last else Fraction(0)
                if frame.pts is not None:
                    stamped = origin_time + grid.unrounded((frame.pts - origin) * tick)
                    goes_back = last is not None and stamped <= last.start
                    if frames.is_after_join(frame) or (goes_back and form in _RESTARTING):
                        origin, origin_time = frame.pts, time
                    elif not goes_back:
                        time = stamped
                if last:
                    yield SourceFrame(last.start, time, last.load)
                end = time + grid.length((frame.duration or 0) * tick)
                alpha = frames.alpha.take(frame) if frames.alpha else None
                last = SourceFrame(time, end, partial(self._load, frame, alpha))
            if not seeks:
                frames.check_count()
            if form == "yuv4mpegpipe":
                frames.check_end(self._byte_count())
            if last:
                yield last

    def _byte_count(self) -> int:
        return self._file.stat().st_size if isinstance(self._file, Path) else self._file.count

    def _load(self, frame: av.VideoFrame, alpha: Array | None) -> Picture:
        with decoding(self._name):
            return self._convert(frame, alpha)

    def _stream(self, container: InputContainer) -> VideoStream:
        stream = container.streams.best("video")
        if self._track is not None:  # A HEIF item can have a track's ID, and has one frame.
            streams = [each for each in container.streams.video if each.id == self._track]
            stream = max(streams, key=lambda each: each.frames, default=None)
        is_cover = stream is not None and stream.disposition & Disposition.attached_pic
        if container.streams.audio and (stream is None or is_cover):
            raise InputError(f"{self._name} is audio, with no video stream.")
        if not isinstance(stream, VideoStream) or not stream.codec_context:
            raise InputError(f"{self._name} has no video stream that can be decoded.")
        if stream.width:
            check_picture_size(stream.width, stream.height, self._name)
        # Decoding several frames at once is faster, but each holds its own buffers.
        stream.thread_type = "AUTO" if stream.width * stream.height <= _LARGE_FRAME else "SLICE"
        return stream


def _alpha_of(container: InputContainer, stream: VideoStream) -> Alpha:
    codec = stream.codec_context
    if not (codec.format and any(part.is_alpha for part in codec.format.components)):
        return None
    # Windows bitmaps, whose codec tag is 0 in any container, and HuffYUV say only "32 bits".
    is_bitmap = container.format.name == "avi" or not codec.codec_tag.strip("\0")
    is_bare = codec.name == "huffyuv" or (codec.name == "rawvideo" and is_bitmap)
    return "undeclared" if is_bare and codec.format.name == "bgra" else "declared"


def _stated_crop(path: Path, container: InputContainer, stream: VideoStream) -> Crop | None:
    """Return the container's crop. FFmpeg applies a codec's own crop, but leaves this one to us."""
    if container.format.name.startswith("mov"):
        return isobmff.track_crop(path, stream.id)
    if container.format.name.startswith("matroska"):
        earlier = [each for each in container.streams.video if each.index < stream.index]
        return matroska.track_crop(path, len(earlier))
    return None


def _frame_grid(container: InputContainer, stream: VideoStream) -> FrameGrid:
    """Find the frame rate from the first timestamps, unless the format states it exactly."""
    tick, rate = stream.time_base or Fraction(1), stream.guessed_rate or Fraction(25)
    if container.format.name in _EXACTLY_TIMED:
        return FrameGrid(1 / rate, tick / 2)
    stamps: list[int] = []
    size, last_dts = 0, None
    budget = _TIMING_SAMPLE_BYTES if rate == stream.average_rate else _DOUBTFUL_TIMING_SAMPLE_BYTES
    with suppress(av.FFmpegError):  # Damage is reported when its frame is reached.
        for packet in islice(container.demux(stream), _TIMING_SAMPLE_FRAMES):
            if packet.dts is not None and last_dts is not None and packet.dts < last_dts:
                break
            if packet.pts is not None and not packet.is_discard:
                stamps.append(packet.pts)
            size, last_dts = size + packet.size, packet.dts
            if packet.is_corrupt or size > budget:
                break
    return fit_grid(stamps, tick, rate, stream.average_rate)
