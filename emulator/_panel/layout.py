"""The layout: which subpixels each pixel has, where neighbours share them, as on PenTile.

A subpixel that is missing gives no light. One that is there makes up for its missing neighbours, so
that a flat field has the same mean light as on a panel whose pixels have every subpixel.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.coords import Coords, four_neighbours, per_channel
from emulator._base.errors import quoted
from emulator._base.fields import ConstraintError, Section, since_format_3
from emulator._base.glsl_values import Code, Constant, float_vector
from emulator._base.names import CHANNELS
from emulator._panel.effect import Effect, EffectContext, PanelShader

LayoutTile = tuple[tuple[str, ...], ...]
"""Rows of pixels. Each pixel names its stripes from left to right, such as "RG"."""


def _as_tile(value: Any) -> Any:
    """Accept any letter case, a row as one text, and what a shell leaves of [[RG,BG],[BG,RG]].

    With false or "none", a profile drops the layout that it inherits.
    """
    if value is False or value == "none":
        return None
    if isinstance(value, str):
        value = re.split(r"\]\s*,\s*\[|[/;]", value.strip("[] "))
    if not isinstance(value, list | tuple):
        return value
    rows = [re.findall(r"[^\s,'\"]+", row) if isinstance(row, str) else row for row in value]
    if len(rows) > 1 and all(isinstance(row, str) for row in value) and len(rows[0]) == 1:
        raise ValueError("it could be one row or one column")
    return [
        [each.strip().upper() if isinstance(each, str) else each for each in row]
        if isinstance(row, list | tuple)
        else row
        for row in rows
    ]


class LayoutKeys(Section):
    layout: Annotated[
        LayoutTile | None,
        BeforeValidator(_as_tile),
        Field(description='a list of rows of pixels, such as [["RG", "BG"], ["BG", "RG"]]'),
    ] = since_format_3(None)

    def layout_for(self, channels: int) -> "Layout":
        """Return the layout, which is the full one if the key is not given."""
        return Layout.full(channels) if self.layout is None else Layout(self.layout)

    def check_layout(self) -> None:
        if (tile := self.layout) is None:
            return
        side = limits.LAYOUT_SIDE
        if not tile or len(set(map(len, tile))) != 1 or not tile[0]:
            raise ConstraintError("layout", "must have the same number of pixels in every row")
        if max(len(tile), len(tile[0])) > side:
            raise ConstraintError(
                "layout", f"has {len(tile[0])}x{len(tile)} pixels, past the limit of {side} a side"
            )
        pixels = [pixel for row in tile for pixel in row]
        for pixel in pixels:
            if not re.fullmatch("[RGBW]+", pixel) or len(set(pixel)) < len(pixel):
                raise ConstraintError(
                    "layout",
                    f"has the pixel {quoted(pixel)}, but a pixel must name one or more of R, G, B "
                    "and W, and none of them twice",
                )
        if lacking := [name for name in "RGB" if name not in "".join(pixels)]:
            raise ConstraintError("layout", f"has no {lacking[0]} in any pixel")


@dataclass(frozen=True)
class Layout(Effect):
    CHANGES = "luminance"

    tile: LayoutTile

    @classmethod
    def full(cls, channels: int) -> "Layout":
        """Return the layout of a usual panel, whose pixels have every subpixel."""
        return cls((("".join(CHANNELS[:channels]),),))

    @cached_property
    def places(self) -> Array:
        """Each stripe's place along its row of the tile, as (channels, rows, columns).

        It is −1 for a subpixel that is missing.
        """
        channels = 4 if any("W" in pixel for row in self.tile for pixel in row) else 3
        places = np.full((channels, len(self.tile), len(self.tile[0])), -1)
        for y, row in enumerate(self.tile):
            stripes = [(x, name) for x, pixel in enumerate(row) for name in pixel]
            for place, (x, name) in enumerate(stripes):
                places[CHANNELS.index(name), y, x] = place
        return places

    @cached_property
    def present(self) -> Array:
        """Whether each subpixel of the tile is there, as (channels, rows, columns)."""
        return self.places >= 0

    @property
    def is_shared(self) -> bool:
        """Whether any pixel lacks a subpixel."""
        return not self.present.all()

    @property
    def is_usual(self) -> bool:
        """Whether it is the same as having no layout."""
        return self == Layout.full(len(self.places))

    @property
    def factors(self) -> Array:
        """For each channel, how many times the usual light one of its subpixels gives."""
        return 1 / self.present.mean(axis=(1, 2))

    @cached_property
    def needs_search(self) -> bool:
        """Whether, in a picture of some size, a pixel must look past its four neighbours to find a
        subpixel that it lacks."""
        _, rows, columns = self.present.shape
        repeated = np.tile(self.present, (1, 3, 3))
        for height, width in np.ndindex(2 * rows + 1, 2 * columns + 1):
            present = repeated[:, : height + 1, : width + 1]
            is_near = present | (sum(four_neighbours(present, "constant")) > 0)
            if (present.any(axis=(1, 2)) & ~is_near.all(axis=(1, 2))).any():
                return True
        return False

    def as_table(self) -> Array:
        """Return the tile as users' stages get it: (rows, columns, 4) of ones and zeros."""
        channels = np.pad(self.present, ((0, 4 - len(self.present)), (0, 0), (0, 0)))
        return np.moveaxis(channels, 0, 2).astype(np.int64, order="C")

    def present_at(self, coords: Coords) -> Array:
        """Return whether each subpixel of a block is there, as (channels, rows, columns)."""
        _, rows, columns = self.present.shape
        return self.present[coords.channel, coords.y % rows, coords.x % columns]

    def stripe_at(self, coords: Coords) -> Array:
        """Return each stripe's place along its row of the panel. Missing ones do not count."""
        channels, rows, columns = self.places.shape
        if self.is_usual:
            return coords.x * channels + coords.channel
        y, (tiles, x) = coords.y % rows, np.divmod(coords.x, columns)
        return tiles * self.present.sum(axis=(0, 2))[y] + self.places[coords.channel, y, x]

    def apply(self, values: Array, context: EffectContext) -> Array:
        return values * self.present_at(context.coords) * per_channel(self.factors)

    def shader(self) -> PanelShader:
        factors = {"LAYOUT_FACTORS": float_vector(self.factors)}
        return PanelShader("layout.glsl", self.constants() | factors)

    def constants(self) -> dict[str, Constant]:
        """Return the constants of shaders/layout_tile.glsl, which has a word for each row."""
        if self.is_usual:
            return {}
        words = self.row_words().view(np.int32)
        rows = np.pad(words, (0, limits.LAYOUT_SIDE - len(words))).tolist()
        size = len(self.tile[0]), len(self.tile)
        return {
            "LAYOUT_SIZE": size,
            "LAYOUT_TOP": tuple(rows[:4]),
            "LAYOUT_BOTTOM": tuple(rows[4:]),
            "LAYOUT_SEARCHES": self.needs_search,
        }

    def row_words(self) -> Array:
        """Return a uint32 for each row of the tile, with a bit for each subpixel that is there."""
        channel, _, x = np.indices(self.present.shape)
        return np.asarray((self.present << 4 * x + channel).sum(axis=(0, 2)), np.uint32)

    def stripe_words(self) -> Code:
        """List a word for each pixel of the tile: its stripes' places, and its row's stripes."""
        shifts = per_channel(5 * np.arange(len(self.places)))
        words = (self.places.clip(0) << shifts).sum(axis=0)
        words |= self.present.sum(axis=(0, 2))[:, np.newaxis] << 20
        return Code(", ".join(map(str, words.ravel())))
