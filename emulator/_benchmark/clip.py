"""The video that is played: 1080p at 60 Hz in H.264, panning over a picture."""

from pathlib import Path

import av
import numpy as np

from emulator._base.arrays import Array
from emulator._benchmark.rows import FULL_HD
from emulator._render.reference.input import input_stage
from emulator._sources.open import SourceOptions, open_source

_BITS_A_SECOND = 10_000_000
_PAN = (3, 2)
"""In pixels a frame."""


def write_clip(path: Path, picture: str | None, frames: int) -> None:
    width, height = FULL_HD
    scene = _scene(picture, (width + _PAN[0] * frames, height + _PAN[1] * frames))
    with av.open(str(path), "w") as container:
        stream = container.add_stream(
            "libx264",
            60,
            {"preset": "veryfast"},
            width=width,
            height=height,
            bit_rate=_BITS_A_SECOND,
        )
        for index in range(frames):
            part = scene[_PAN[1] * index :][:height, _PAN[0] * index :][:, :width]
            container.mux(stream.encode(av.VideoFrame.from_ndarray(part.copy(), "rgb24")))
        container.mux(stream.encode(None))


def _scene(name: str | None, size: tuple[int, int]) -> Array:
    """The picture stretched to that size. A drawn one gets grain, or it would compress too well."""
    from PIL import Image

    picture = open_source(name or "pattern:still-life", 8, SourceOptions()).first
    codes = np.moveaxis(input_stage(picture.pixels, picture.maximum, 8), 0, 2)
    if name is None:
        codes = codes + np.random.default_rng(0).integers(-4, 5, (*codes.shape[:2], 1))
    image = Image.fromarray(codes.clip(0, 255).astype(np.uint8))
    return np.asarray(image.resize(size, Image.Resampling.LANCZOS))
