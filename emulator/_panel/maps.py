"""An uneven panel, whose blotches are called mura. Two maps are stretched over it.

The offset map is added to the voltage, which shows most in dark greys. The gain map multiplies the
light. Both are bilinear between the centres of their cells, and constant beyond them.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from emulator._base.arrays import Array
from emulator._base.fields import FileName, Section, since_format_3
from emulator._base.picture import Size
from emulator._panel.effect import Effect, EffectContext, PanelShader


class MapKeys(Section):
    offset_map: FileName = since_format_3(None)
    gain_map: FileName = since_format_3(None)


@dataclass(frozen=True, eq=False)
class PanelMap(Effect):
    KEY: ClassVar[str]
    """The key that names its file. Its shader and its table have this name too."""

    cells: Array
    """The map as float32 of (rows, columns, channels). One channel stands for all."""

    def at(self, y: Array, x: Array, panel_size: Size) -> Array:
        """Return (channels, rows, columns): the values in the panel's rows y and columns x."""
        width, height = panel_size
        return _stretched(_stretched(self.cells, y, height).swapaxes(0, 1), x, width).T

    def stretched(self, context: EffectContext) -> Array:
        """Return the map's values in a block of subpixels."""
        return self.at(context.coords.y.ravel(), context.coords.x.ravel(), context.panel_size)

    def shader(self) -> PanelShader:
        rows, columns, channels = self.cells.shape
        constants = {f"{self.KEY.upper()}_CELLS": (columns, rows)}
        tables = {self.KEY: self.cells.reshape(-1, channels).T}
        return PanelShader(f"{self.KEY}.glsl", constants, tables=tables)


class OffsetMap(PanelMap):
    KEY = "offset_map"
    CHANGES = "voltage"

    def apply(self, values: Array, context: EffectContext) -> Array:
        return values + self.stretched(context)


class GainMap(PanelMap):
    KEY = "gain_map"
    CHANGES = "luminance"

    def apply(self, values: Array, context: EffectContext) -> Array:
        return values * self.stretched(context)


def _stretched(cells: Array, pixels: Array, length: int) -> Array:
    """Interpolate along the first of three axes, at these pixels of a side with `length` pixels."""
    last = len(cells) - 1
    places = np.clip((pixels + 0.5) * len(cells) / length - 0.5, 0, last)
    first = places.astype(int)
    share = (places - first)[:, np.newaxis, np.newaxis]
    return cells[first] * (1 - share) + cells[np.minimum(first + 1, last)] * share
