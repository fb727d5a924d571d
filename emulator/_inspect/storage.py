"""Tells whether a capture's file has changed the device's codes, as YUV or a lossy codec does."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from emulator._captures.reader import CaptureReader
from emulator._sources.open import open_media

_SAMPLINGS = {(1, 1): "4:4:4", (2, 1): "4:2:2", (2, 2): "4:2:0", (4, 1): "4:1:1", (1, 2): "4:4:0"}
"""The names of chroma samplings, by the columns and rows of pixels that share one sample."""


@dataclass(frozen=True)
class InexactStorage:
    model: str | None
    """The colour model, such as "YUV 4:2:2", or None for RGB."""
    is_lossy: bool

    def __str__(self) -> str:
        if not self.is_lossy:
            return str(self.model)
        return f"{self.model} with lossy coding" if self.model else "coded with loss"


def inexact_storage(capture: CaptureReader) -> InexactStorage | None:
    """Return how the file changed the codes, or None if nothing in it says that it did."""
    if capture.media is None:
        return None
    reader = open_media(capture.media).reader
    model, is_lossy = _colour_model(capture.media), reader.loss() == "lossy"
    return InexactStorage(model, is_lossy) if model or is_lossy else None


def _colour_model(path: Path) -> str | None:
    """Name a video's colour model. Full-range RGB or grey, and other files, give None."""
    import av
    from av.video.reformatter import ColorRange

    from emulator._formats.containers.pyav import open_container

    with suppress(av.FFmpegError), open_container(path) as container:
        stream = container.streams.best("video")
        if not isinstance(stream, av.VideoStream) or (form := stream.codec_context.format) is None:
            return None
        if form.is_rgb or form.has_palette or form.is_bayer:
            return None
        if len(form.components) < 3:
            is_limited = stream.codec_context.color_range == ColorRange.MPEG
            return "limited-range grey" if is_limited else None
        sampling = _SAMPLINGS.get((4 // form.chroma_width(4), 4 // form.chroma_height(4)))
        return f"YUV {sampling}" if sampling else "YUV"
    return None
