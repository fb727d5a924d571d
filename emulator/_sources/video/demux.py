"""Decoding a stream, with an error wherever FFmpeg would ignore damage or a missing end."""

import zlib
from collections.abc import Iterator
from pathlib import Path

import av
from av.container import InputContainer
from av.video.stream import VideoStream

from emulator._base.errors import InputError, inform
from emulator._base.wording import option
from emulator._formats.containers.mpegts import find_joins
from emulator._sources.video.webm_alpha import AlphaStream, has_alpha_stream

_MIRRORED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


class CheckedFrames:
    def __init__(
        self, container: InputContainer, stream: VideoStream, name: str, path: Path | None
    ) -> None:
        self._container, self._stream, self._name, self._path = container, stream, name, path
        self._form = container.format.name
        self._packets = self._position = self._end = 0
        """The number of packets read, and the offsets at which the last one begins and ends."""
        self._joins_ahead: set[int] = set()
        """The offsets, not yet reached, at which another transport stream is joined on."""
        self._stamps_after_joins: set[int | None] = set()
        self.alpha = AlphaStream(stream) if has_alpha_stream(stream) else None

    def __iter__(self) -> Iterator[av.VideoFrame]:
        checksums: set[bool] = set()
        is_ffv1 = self._stream.codec_context.name == "ffv1"
        for packet in self._container.demux(self._stream):
            if packet.size:
                self._packets += 1
                self._position = packet.pos or self._position
                self._end = self._position + packet.size
                if is_ffv1:
                    checksums.add(_has_zero_crc(bytes(packet)))
            if self._joins_ahead and self._position >= min(self._joins_ahead):
                self._joins_ahead.remove(min(self._joins_ahead))
                self._stamps_after_joins.add(packet.pts)
            if len(checksums) > 1 or (packet.is_corrupt and not self._precedes_join()):
                check = f" Check {option('size')} and {option('pixel_format')}."
                hint = check if self._form == "rawvideo" else ""
                raise InputError(
                    f"{self._name} is cut short or damaged in frame {self._packets - 1}.{hint}"
                )
            if self.alpha and packet.size:
                self.alpha.decode(packet)
            for frame in packet.decode():
                if frame.is_corrupt:
                    raise InputError(f"{self._name} is damaged near frame {self._packets - 1}.")
                yield frame

    def is_after_join(self, frame: av.VideoFrame) -> bool:
        """Tell whether a frame is the first of a joined stream, which has a clock of its own."""
        if frame.pts in self._stamps_after_joins and frame.key_frame:
            self._stamps_after_joins.remove(frame.pts)
            return True
        return False

    def check_count(self) -> None:
        """Refuse an MP4 that gave fewer frames than its index lists.

        Call this only after reading from the start. The index leaves out frames that edits hide.
        """
        if self._form.startswith("mov"):
            entries = self._stream.index_entries
            if self._packets < len(entries) and self._packets < sum(e.size > 0 for e in entries):
                raise self._cut_short()

    def check_end(self, byte_count: int) -> None:
        """Refuse leftover bytes, in a format that has nothing after its last frame."""
        if self._end < byte_count:
            raise self._cut_short()

    def _cut_short(self) -> InputError:
        return InputError(f"{self._name} is cut short after {self._packets} frames.")

    def _precedes_join(self) -> bool:
        if self._form != "mpegts" or self._path is None:
            return False
        joins = find_joins(self._path, self._position, self._stream.id)
        if joins:
            self._joins_ahead.update(joins)
            inform(f"{self._name} is several streams joined; they are played one after another.")
        return bool(joins)


def _has_zero_crc(data: bytes) -> bool:
    """Tell whether a packet's CRC is zero, as it is for an intact FFV1 frame with slice CRCs.

    FFmpeg checks this too, but only logs a failure.
    """
    return zlib.crc32(data.translate(_MIRRORED_BITS), 0xFFFFFFFF) == 0xFFFFFFFF
