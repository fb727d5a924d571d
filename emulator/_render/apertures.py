"""The shapes of the subpixels, as a mask that both back ends lay over a magnified pixel."""

from typing import NamedTuple

import numpy as np

from emulator._base.arrays import Array, rounded
from emulator._base.names import CHANNELS
from emulator._profile.compiled import CompiledProfile
from emulator._render.request import STRIPES_FROM_ZOOM

OPEN = 255
"""A mask's value where a subpixel fills the monitor pixel."""

_MASK_GAMMA = 2.2
"""A mask multiplies monitor codes, so it is coded as they are. So is a picture of apertures."""


class _Box(NamedTuple):
    """Its centre from the pixel's, to the right and down, and its size; all in pixels."""

    x: float
    y: float
    width: float
    height: float


_STRIPE_ORDERS = {"rgb": "RGBW", "bgr": "BGRW", "rgbw": "RGBW"}
_SHAPES = {
    "rwbg": {
        "R": _Box(-3 / 8, 0, 0.16, 0.7),
        "W": _Box(-1 / 8, 0, 0.2, 0.8),
        "B": _Box(1 / 8, 0, 0.16, 0.7),
        "G": _Box(3 / 8, 0, 0.16, 0.7),
    },
    "triangle": {
        "R": _Box(-1 / 4, 1 / 4, 0.38, 0.38),
        "G": _Box(0, -1 / 4, 0.42, 0.38),
        "B": _Box(1 / 4, 1 / 4, 0.3, 0.3),
    },
}


def aperture_mask(compiled: CompiledProfile, zoom: int) -> Array:
    """(2 × zoom, columns, 4) of uint8: a pixel of an even row above one of an odd row."""
    drive = compiled.format()
    light = np.zeros((4, zoom, zoom * drive.span))
    for channel, aperture in _apertures(compiled, *light.shape[1:]).items():
        light[CHANNELS.index(channel)] = aperture
    light[drive.channels :] = 0
    even = rounded(OPEN * (light / light.max()) ** (1 / _MASK_GAMMA))
    odd = even
    if drive.staggered:
        white = even[3].max(axis=0)
        odd = np.roll(even, -int(np.argmax(white > white.max() / 2)), axis=2)
    return np.moveaxis(np.concatenate([even, odd], axis=1), 0, 2).astype(np.uint8, order="C")


def _apertures(compiled: CompiledProfile, rows: int, columns: int) -> dict[str, Array]:
    """By channel, the share of each monitor pixel that it lights."""
    layout, count = str(compiled.profile.panel.subpixels), compiled.format().channels
    if compiled.apertures is not None:
        planes = np.moveaxis(compiled.apertures, 2, 0)
        return {
            name: _resampled((plane / plane.max()) ** _MASK_GAMMA, rows, columns)
            for name, plane in zip(CHANNELS, planes, strict=False)
        }
    if layout in _STRIPE_ORDERS and rows >= STRIPES_FROM_ZOOM:
        return _sharp_stripes(_STRIPE_ORDERS[layout][:count], rows, columns)
    return {
        name: np.outer(_covered(box.y, box.height, rows), _covered(box.x, box.width, columns))
        for name, box in _boxes(layout, count).items()
    }


def _boxes(layout: str, count: int) -> dict[str, _Box]:
    centres = (np.arange(count) + 0.5) / count - 0.5
    if layout in _STRIPE_ORDERS:  # Too small for a black matrix.
        order = _STRIPE_ORDERS[layout]
        return {name: _Box(x, 0, 1 / count, 1) for name, x in zip(order, centres, strict=False)}
    if layout == "rgb-vertical":
        height = 5 / 6 / count
        return {name: _Box(0, y, 0.9, height) for name, y in zip(CHANNELS, centres, strict=False)}
    return _SHAPES[layout]


def _sharp_stripes(order: str, rows: int, columns: int) -> dict[str, Array]:
    """In whole monitor pixels, with the black matrix to the right of each and below."""
    pitch = columns // len(order)
    width, height = pitch - (max(1, pitch // 6) if pitch >= 3 else 0), rows - max(1, rows // 10)
    y, x = np.indices((rows, columns))
    return {
        name: (y < height) & (x // pitch == place) & (x % pitch < width)
        for place, name in enumerate(order)
    }


def _covered(centre: float | Array, length: float, count: int) -> Array:
    """How much of each of a pixel's `count` parts an interval covers, on the last axis."""
    start, parts = (centre + 0.5 - length / 2) * count, np.arange(count)
    return (np.minimum(start + length * count, parts + 1) - np.maximum(start, parts)).clip(0)


def _resampled(plane: Array, rows: int, columns: int) -> Array:
    down, across = (
        _covered((np.arange(old)[:, np.newaxis] + 0.5) / old - 0.5, 1 / old, new)
        for old, new in zip(plane.shape, (rows, columns), strict=True)
    )
    return down.T @ plane @ across
