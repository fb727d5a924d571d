"""The alpha of VP8 and VP9, which WebM stores as a second stream beside each frame.

FFmpeg's own decoders ignore that stream. Its luma is the alpha, at full range.
"""

from typing import Any

import av
from av.video.stream import VideoStream

from emulator._base.arrays import Array
from emulator._formats.containers.pyav import decoder_options, first_plane

_ALPHA_ID = (1).to_bytes(8)
"""FFmpeg puts Matroska's BlockAddID in front of the data."""


def has_alpha_stream(stream: VideoStream) -> bool:
    modes = [value for key, value in stream.metadata.items() if key.lower() == "alpha_mode"]
    return "1" in modes and stream.codec_context.name in ("vp8", "vp9")


class AlphaStream:
    def __init__(self, stream: VideoStream) -> None:
        self._decoder: Any = av.CodecContext.create(stream.codec_context.name, "r")
        self._decoder.options = decoder_options()
        self._decoder.thread_count = 1  # Each packet then gives its frame at once.
        self._waiting: dict[int | None, Array] = {}

    def decode(self, packet: "av.Packet[Any]") -> None:
        """Decode the alpha that a colour packet carries. Call this for every packet, in order."""
        if packet.has_sidedata("matroska_block_additional"):
            data = bytes(packet.get_sidedata("matroska_block_additional"))
            if data.startswith(_ALPHA_ID):
                for frame in self._decoder.decode(av.Packet(data.removeprefix(_ALPHA_ID))):
                    self._waiting[packet.pts] = first_plane(frame)

    def take(self, frame: av.VideoFrame) -> Array | None:
        """Return the alpha of a colour frame as (rows, columns, 1), or None if it has none."""
        return self._waiting.pop(frame.pts, None)
