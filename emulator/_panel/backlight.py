"""The backlight: zones of lamps whose levels come from a buffer, and whose light spreads.

Distances here are in zones. The backlight B is worked out at nodes, which lie every eighth of a
zone, and is bilinear between them.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.fields import (
    Number,
    Section,
    StageName,
    Whole,
    buffer_or,
    since_format_3,
    whole,
)
from emulator._base.glsl_values import Constant
from emulator._base.picture import Size
from emulator._panel.effect import Effect, EffectContext, PanelShader

NODES_A_ZONE = 8
REACH_SIGMAS = 6
"""Beyond this many sigmas, a lamp gives under 2e-8 of its peak. The shaders leave it out."""

Spread = tuple[tuple[float, float], ...]
"""Pairs of a weight and a sigma. Each is one Gaussian of a lamp's light."""

_DEFAULT_SPREAD: Spread = ((0.6546, 1.10), (0.2774, 2.16), (0.0727, 4.99))
_Pair = tuple[Annotated[Number, Field(gt=0)], Annotated[Number, Field(ge=0.25, le=1000)]]


def _as_buffer_name(value: Any) -> Any:
    """Accept false and "none", with which a profile drops the backlight that it inherits."""
    return None if value is False or value == "none" else value


class BacklightKeys(Section):
    backlight: Annotated[
        StageName | None,
        BeforeValidator(_as_buffer_name),
        Field(description="the name of a buffer, in quotes"),
        buffer_or("none"),
    ] = since_format_3(None)
    backlight_bits: Annotated[Whole, whole(1, 16)] = since_format_3(12)
    spread: Annotated[
        tuple[_Pair, ...],
        Field(
            max_length=limits.SPREAD_PAIRS,
            description=f"a list of up to {limits.SPREAD_PAIRS} pairs [weight, sigma], each with a "
            "weight above 0 and a sigma from 0.25 to 1000 zones",
        ),
    ] = since_format_3(_DEFAULT_SPREAD)

    def lamps(self) -> "Backlight | None":
        if self.backlight is None:
            return None
        return Backlight(self.backlight, 2**self.backlight_bits - 1, self.spread)


@dataclass(frozen=True)
class Backlight(Effect):
    CHANGES = "luminance"
    READS = ("backlight",)

    buffer: str
    maximum: int
    """The value in a cell that turns its zone fully on."""
    spread: Spread

    @property
    def weights(self) -> Array:
        """Each pair's weight. Only their ratios matter, so the largest is made 1."""
        weights = np.array([weight for weight, _ in self.spread])
        return weights / weights.max()

    @property
    def reach(self) -> int:
        """How many zones away a lamp still matters."""
        return int(np.ceil(REACH_SIGMAS * max(sigma for _, sigma in self.spread)))

    def levels(self, cells: Array) -> Array:
        """Return each zone's level from 0 to 1, given the buffer's (rows, columns, 4) cells."""
        return np.clip(cells[..., 0] / self.maximum, 0, 1)

    def falloff(self, zones: int) -> Array:
        """Return the (pairs, nodes, zones) Gaussians along an axis with so many zones."""
        nodes = np.arange(NODES_A_ZONE * zones + 1) / NODES_A_ZONE
        distances = nodes[:, np.newaxis] - (np.arange(zones) + 0.5)
        return np.array([np.exp(-(distances**2) / (2 * sigma**2)) for _, sigma in self.spread])

    def light(self, cells: Array, y: Array, x: Array, panel_size: Size) -> Array:
        """Return B as (rows, columns), in the panel's rows `y` and columns `x`."""
        levels, (width, height) = self.levels(cells), panel_size
        rows, columns = levels.shape
        if not self.spread:
            return levels[np.ix_(y * rows // height, x * columns // width)]
        nodes = _nodes(self, levels.tobytes(), levels.shape)
        in_rows = _between(nodes, (y + 0.5) * NODES_A_ZONE * rows / height)
        return _between(in_rows.T, (x + 0.5) * NODES_A_ZONE * columns / width).T

    def apply(self, values: Array, context: EffectContext) -> Array:
        y, x = context.coords.y.ravel(), context.coords.x.ravel()
        return values * self.light(context.buffer(self.buffer), y, x, context.panel_size)

    def shader(self) -> PanelShader:
        return PanelShader("backlight.glsl", {"BACKLIGHT_SPREADS": bool(self.spread)})

    def pass_constants(self) -> dict[str, Constant]:
        """Return the constants of shaders/backlight_spread.glsl that no slider can change."""
        return {"LEVEL_MAX": self.maximum, "SETS": self.sets}

    def pass_numbers(self) -> dict[str, Constant]:
        """Return the other constants of that shader, which describe the spread."""
        if not self.spread:
            return {}
        spare = (0, limits.SPREAD_PAIRS - len(self.spread))
        weights = np.pad(self.weights, spare).tolist()
        rates = np.pad([-1 / (2 * sigma**2) for _, sigma in self.spread], spare).tolist()
        return {
            "WEIGHTS_0": tuple(weights[:4]),
            "WEIGHTS_1": tuple(weights[4:]),
            "RATES_0": tuple(rates[:4]),
            "RATES_1": tuple(rates[4:]),
            "REACH": self.reach,
        }

    @property
    def sets(self) -> int:
        """The shaders handle four pairs at once. This is the number of such sets."""
        return -(-len(self.spread) // 4)


@lru_cache(2)
def _nodes(backlight: Backlight, level_bytes: bytes, shape: tuple[int, int]) -> Array:
    """Return B at the nodes. It is cached, because every band of rows asks for it."""
    levels = np.frombuffer(level_bytes).reshape(shape)
    down, across = map(backlight.falloff, shape)

    def spread(lamps: Array) -> Array:
        terms = zip(backlight.weights, down, across, strict=True)
        return np.asarray(sum(weight * y @ lamps @ x.T for weight, y, x in terms))

    return spread(levels) / spread(np.ones(shape))


def _between(rows: Array, places: Array) -> Array:
    """Interpolate linearly between rows, at places that are counted in rows."""
    first = places.astype(int)
    share = (places - first)[:, np.newaxis]
    return rows[first] * (1 - share) + rows[first + 1] * share
