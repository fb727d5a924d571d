"""The shapes of the subpixels, as a mask that both back ends lay over a magnified pixel.

The shader that applies the mask is shaders/passes/zoom.frag.
"""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, get_args

import numpy as np
from pydantic import BeforeValidator, Field

from emulator._base.arrays import Array, rounded
from emulator._base.errors import warn
from emulator._base.fields import ConstraintError, Section, Word
from emulator._base.names import CHANNELS
from emulator._base.picture import Size
from emulator._panel.layout import Layout

SubpixelLayout = Literal["rgb", "bgr", "rgbw", "rwbg", "triangle", "rgb-vertical"]
LAYOUTS_WITH_WHITE = ("rgbw", "rwbg")

STRIPES_FROM_ZOOM = 4
"""From this zoom on, each stripe of a pixel gets at least one whole monitor pixel."""

OPEN = 255
"""A mask's value where a subpixel fills the monitor pixel."""

_LOST_SHARE = 0.05

_MASK_GAMMA = 2.2
"""A mask multiplies monitor codes, so it is gamma-coded like them. So is a PNG of apertures."""


class _Aperture(NamedTuple):
    """A rectangle, in pixels. `x` and `y` go right and down from the pixel's centre to its own."""

    x: float
    y: float
    width: float
    height: float


_STRIPE_ORDERS = {"rgb": "RGBW", "bgr": "BGRW", "rgbw": "RGBW"}
_SHAPES = {
    "rwbg": {
        "R": _Aperture(-3 / 8, 0, 0.16, 0.7),
        "W": _Aperture(-1 / 8, 0, 0.2, 0.8),
        "B": _Aperture(1 / 8, 0, 0.16, 0.7),
        "G": _Aperture(3 / 8, 0, 0.16, 0.7),
    },
    "triangle": {
        "R": _Aperture(-1 / 4, 1 / 4, 0.38, 0.38),
        "G": _Aperture(0, -1 / 4, 0.42, 0.38),
        "B": _Aperture(1 / 4, 1 / 4, 0.3, 0.3),
    },
}


def is_png_name(value: Any) -> bool:
    return isinstance(value, str | os.PathLike) and str(value).lower().endswith(".png")


def _as_png_name(value: Any) -> Any:
    if not is_png_name(value):
        raise ValueError("not a PNG's name")
    return value


class ApertureKeys(Section):
    subpixels: Annotated[
        Annotated[SubpixelLayout, Word] | Annotated[Path, BeforeValidator(_as_png_name)],
        Field(
            description=f"one of {', '.join(get_args(SubpixelLayout))}, or the name of a .png file"
        ),
    ] = "rgb"

    def aperture_picture(self, has_white: bool, read: Callable[[Path], Array]) -> Array | None:
        """Check that the layout has a place for every channel, and read its PNG if it has one."""
        layout = self.subpixels
        if layout in LAYOUTS_WITH_WHITE and not has_white:
            raise ConstraintError(
                "subpixels", f'is "{layout}", which needs an [rgbw] section or a stage that makes W'
            )
        if layout == "triangle" and has_white:
            raise ConstraintError("subpixels", 'is "triangle", which has no place for W')
        if not isinstance(layout, Path):
            return None
        picture = read(layout)
        if has_white and picture.shape[2] == 3:
            raise ConstraintError(
                "subpixels", f"is {layout.name}, which must show W's aperture as its alpha"
            )
        if picture.shape[2] == 4 and not has_white:
            warn(f"{layout.name} has alpha, which is W's aperture, but this panel has no W.")
        return picture


def aperture_mask(layout: str | Array, channels: int, cell: Size, is_staggered: bool) -> Array:
    """The mask for a pixel that covers `cell` monitor pixels, from a layout's name or its picture.

    It is uint8 of (2 × rows, columns, 4): a pixel of an even row above one of an odd row.
    """
    columns, rows = cell
    light = np.zeros((4, rows, columns))
    for channel, aperture in _apertures(layout, channels, rows, columns).items():
        light[CHANNELS.index(channel)] = aperture
    light[channels:] = 0
    even = rounded(OPEN * (light / light.max()) ** (1 / _MASK_GAMMA))
    odd = even
    if is_staggered:
        white = even[3].max(axis=0)
        odd = np.roll(even, -int(np.argmax(white > white.max() / 2)), axis=2)
    return np.moveaxis(np.concatenate([even, odd], axis=1), 0, 2).astype(np.uint8, order="C")


def tile_mask(layout: Layout, picture: Array | None, zoom: int) -> Array:
    """The mask for a layout's whole tile, as uint8 of (zoom × rows, zoom × columns, 4).

    Without a picture of the tile, a stripe is as wide as its share of the light asks for.
    """
    channels, rows, columns = layout.present.shape
    light = np.zeros((4, rows * zoom, columns * zoom))
    if picture is not None:
        apertures = _apertures(picture, channels, rows * zoom, columns * zoom)
        light[:channels] = [*apertures.values()][:channels]
        light[:channels] *= layout.present.repeat(zoom, axis=1).repeat(zoom, axis=2)
    elif (sharp := _sharp_tile(layout, zoom)) is not None:
        light[:channels] = sharp
    else:
        open_width, open_height = (5 / 6, 0.9) if zoom >= STRIPES_FROM_ZOOM else (1, 1)
        down = _covered(0, open_height, zoom)
        widths = layout.factors / np.tensordot(layout.factors, layout.present, 1).max()
        for y, x in np.ndindex(rows, columns):
            stripes = [CHANNELS.index(name) for name in layout.tile[y][x]]
            ends = np.cumsum(widths[stripes]) - widths[stripes].sum() / 2
            for channel, end in zip(stripes, ends, strict=True):
                across = _covered(end - widths[channel] / 2, open_width * widths[channel], zoom)
                cell = np.s_[channel, y * zoom : (y + 1) * zoom, x * zoom : (x + 1) * zoom]
                light[cell] = np.outer(down, across)
    mask = rounded(OPEN * (light / light.max()) ** (1 / _MASK_GAMMA))
    return np.moveaxis(mask, 0, 2).astype(np.uint8, order="C")


def _sharp_tile(layout: Layout, zoom: int) -> Array | None:
    """Stripes of whole monitor pixels, as (channels, zoom × rows, zoom × columns).

    It is None if they could not keep the ratios of their widths, which would tint white.
    """
    ratios = layout.factors / layout.factors.min()
    units = rounded(ratios)
    pitch = zoom // np.tensordot(units, layout.present, 1).max()
    if zoom < STRIPES_FROM_ZOOM or not pitch or not np.allclose(units, ratios):
        return None
    width, height = _sharp_opening(pitch, zoom)
    light = np.zeros(np.multiply(layout.present.shape, (1, zoom, zoom)))
    for y, x in np.ndindex(layout.present.shape[1:]):
        top, left = y * zoom, x * zoom
        for channel in map(CHANNELS.index, layout.tile[y][x]):
            light[channel, top : top + height, left : left + width * units[channel]] = 1
            left += pitch * units[channel]
    return light


def check_tile_picture(layout: Layout, picture: Array, name: str) -> None:
    """Refuse a picture of the tile whose subpixels are not in the pixels that have them."""
    channels, rows, columns = layout.present.shape
    light = np.array([*_apertures(picture, channels, rows, columns).values()][:channels])
    shares = light / light.sum(axis=(1, 2), keepdims=True)
    is_dark = layout.present & (shares * layout.present.sum(axis=(1, 2), keepdims=True) < 0.1)
    if is_dark.any():
        channel, y, x = np.argwhere(is_dark)[0]
        raise ConstraintError(
            "subpixels",
            f"is {name}, which must show the whole tile of panel.layout, but has no "
            f"{CHANNELS[channel]} in the pixel at row {y}, column {x}",
        )
    if (lost := (shares * ~layout.present).sum(axis=(1, 2))).max() > _LOST_SHARE:
        warn(
            f"{lost.max():.0%} of the {CHANNELS[lost.argmax()]} in {name} lies in pixels that have "
            "no such subpixel in panel.layout, and is not drawn."
        )


def _apertures(layout: str | Array, count: int, rows: int, columns: int) -> dict[str, Array]:
    """For each channel, the share of each monitor pixel that it lights."""
    if not isinstance(layout, str):
        planes = np.moveaxis(layout, 2, 0)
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


def _boxes(layout: str, count: int) -> dict[str, _Aperture]:
    centres = (np.arange(count) + 0.5) / count - 0.5
    if layout in _STRIPE_ORDERS:  # The pixel is too small for a black matrix.
        order = _STRIPE_ORDERS[layout]
        return {
            name: _Aperture(x, 0, 1 / count, 1) for name, x in zip(order, centres, strict=False)
        }
    if layout == "rgb-vertical":
        height = 5 / 6 / count
        return {
            name: _Aperture(0, y, 0.9, height) for name, y in zip(CHANNELS, centres, strict=False)
        }
    return _SHAPES[layout]


def _sharp_stripes(order: str, rows: int, columns: int) -> dict[str, Array]:
    """Stripes of whole monitor pixels, with the black matrix to the right of each and below it."""
    pitch = columns // len(order)
    width, height = _sharp_opening(pitch, rows)
    y, x = np.indices((rows, columns))
    return {
        name: (y < height) & (x // pitch == place) & (x % pitch < width)
        for place, name in enumerate(order)
    }


def _sharp_opening(pitch: int, rows: int) -> Size:
    """The monitor pixels that the black matrix leaves open of a stripe."""
    return pitch - (max(1, pitch // 6) if pitch >= 3 else 0), rows - max(1, rows // 10)


def _covered(centre: float | Array, length: float, count: int) -> Array:
    """Divide a pixel into `count` parts, and give the share of each that an interval covers."""
    start, parts = (centre + 0.5 - length / 2) * count, np.arange(count)
    return (np.minimum(start + length * count, parts + 1) - np.maximum(start, parts)).clip(0)


def _resampled(plane: Array, rows: int, columns: int) -> Array:
    down, across = (
        _covered((np.arange(old)[:, np.newaxis] + 0.5) / old - 0.5, 1 / old, new)
        for old, new in zip(plane.shape, (rows, columns), strict=True)
    )
    return down.T @ plane @ across
