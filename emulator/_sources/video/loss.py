"""Finding out whether a video's codec is lossless, whatever its container."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

import av
from av.container import InputContainer
from av.video.stream import VideoStream

from emulator._sources.source import Loss

_SAMPLED_FRAMES = 8


def stream_loss(container: InputContainer, stream: VideoStream) -> Loss:
    """Tell whether a stream is lossless. If its codec can be either, the first frames decide."""
    context = stream.codec_context
    # FFmpeg lists VP9 as only lossy, and lossless JPEG as a profile of a lossy codec.
    if context.codec.lossy != context.codec.lossless and context.name != "vp9":
        return "lossy" if context.codec.lossy and context.profile != "Lossless" else "lossless"
    if context.name == "h264" and "4:4:4" not in (context.profile or "4:4:4"):
        return "lossy"  # Only the 4:4:4 profiles can bypass the transform.
    with suppress(av.FFmpegError):  # Damage is reported when its frame is reached.
        if context.name in ("h264", "vp9"):
            found = set(islice(_frame_losses(container, stream), _SAMPLED_FRAMES))
            return "lossy" if "lossy" in found else found.pop() if len(found) == 1 else "unknown"
        if context.name == "hevc":  # x265 writes its settings into the stream.
            start = (context.extradata or b"") + bytes(next(container.demux(stream)))
            if b" no-lossless " in start:
                return "lossy"
            if b" lossless " in start:
                return "lossless"
    return "unknown"


def _frame_losses(container: InputContainer, stream: VideoStream) -> Iterator[Loss]:
    """Judge each frame of H.264 or VP9. A frame is lossless if every block's quantiser is 0."""
    stream.codec_context.options["export_side_data"] = "venc_params"
    for frame in container.decode(stream):
        coding: Any = frame.side_data.get("VIDEO_ENC_PARAMS")
        if coding is None:
            yield "unknown"
            continue
        offsets = {coding.block_params(index).delta_qp for index in range(coding.nb_blocks)}
        if coding.qp + max(offsets, default=0) > 0:
            yield "lossy"
        else:  # A lossy encoder too can bring one frame down to 0 from its usual quantiser.
            yield "unknown" if coding.qp else "lossless"
