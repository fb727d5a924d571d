"""A controller's estimate of the backlight at each pixel, in integers from 0 to 65535.

It follows the panel's own model in `_panel/backlight.py`: each Gaussian is summed across and then
down, at nodes every eighth of a zone, and the result is bilinear between the nodes.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from emulator._base.arrays import Array, rounded, rounded_ratio
from emulator._base.errors import warn
from emulator._base.glsl_values import Constant
from emulator._base.picture import Size
from emulator._panel.backlight import NODES_A_ZONE, Backlight
from emulator._stages.shader import ShaderStep, StageShader
from emulator._stages.stage import FrameContext, Stage, StageContext

FULL_ESTIMATE = 65535
_WEIGHT_BITS = 15
_PLACE_BITS = 8


@dataclass(frozen=True, eq=False)
class _Axis:
    weights: Array
    """Each lamp's part in a node, as (pairs, nodes, zones). A node's weights add up to 2^15."""
    shares: Array
    """The (pairs, nodes) factors of this axis in the share that each pair has in a node's light."""


@dataclass(frozen=True, eq=False)
class Estimator:
    lamps: Backlight
    zones: Size

    @classmethod
    def of(cls, context: StageContext) -> "Estimator | None":
        """Return the estimator of the panel's backlight, or None if that is fully on."""
        if (lamps := context.panel.backlight) is None:
            warn(f"{context.name} does nothing: without panel.backlight, the lamps never dim.")
        if lamps is None or context.panel.is_backlight_bypassed:
            return None
        buffer = context.others[lamps.buffer].buffer
        assert buffer is not None and buffer.grid is not None
        return cls(lamps, buffer.grid)

    def pixels(self, cells: Array, size: Size) -> Array:
        """Return the (rows, columns) estimate for a picture, given the backlight's cells."""
        top, (width, height), (columns, rows) = self.lamps.maximum, size, self.zones
        levels = rounded_ratio(np.clip(cells[..., 0], 0, top) * FULL_ESTIMATE, top)
        if not self.lamps.spread:
            return levels[
                np.ix_(np.arange(height) * rows // height, np.arange(width) * columns // width)
            ]
        in_columns = _between(self._nodes(levels).T, width).T
        return _shifted(_between(in_columns, height), 2 * _PLACE_BITS)

    def steps(self) -> tuple[ShaderStep, ...]:
        """Return the steps that lead up to shaders/stages/estimated.glsl."""
        constants: dict[str, Constant] = {"LEVEL_MAX": self.lamps.maximum, "ZONES": self.zones}
        if not self.lamps.spread:
            return (_step("estimate_levels.glsl", self.zones, constants),)
        constants |= {"SETS": self.lamps.sets, "REACH": self.lamps.reach}
        (across, down), (columns, rows) = self._axes, (NODES_A_ZONE * n for n in self.zones)
        sums = {"weights": _in_sets(across.weights)}
        mixes = {"weights": _in_sets(down.weights)}
        mixes |= {"column_shares": _in_sets(across.shares), "row_shares": _in_sets(down.shares)}
        return (
            _step(
                "estimate_across.glsl",
                (columns + 1, self.lamps.sets * self.zones[1]),
                constants,
                sums,
            ),
            _step("estimate_down.glsl", (columns + 1, rows + 1), constants, mixes),
            _step("estimate_corners.glsl", (columns, rows), {}),
        )

    def constants(self) -> dict[str, Constant]:
        """Return the constants of shaders/stages/estimated.glsl."""
        spreads = bool(self.lamps.spread)
        squares = tuple(count * (NODES_A_ZONE if spreads else 1) for count in self.zones)
        return {"SPREADS": spreads, "SQUARES": squares}

    def tables(self) -> dict[str, Array]:
        if not self.lamps.spread:
            return {}
        across, down = self._axes
        return {
            "column_weights": across.weights,
            "row_weights": down.weights,
            "column_shares": across.shares,
            "row_shares": down.shares,
        }

    @cached_property
    def _axes(self) -> tuple[_Axis, _Axis]:
        falloffs = [self.lamps.falloff(zones) for zones in self.zones]
        across, down = (each.sum(axis=2) for each in falloffs)
        strengths = self.lamps.weights * across.max(axis=1) * down.max(axis=1)
        one = (1 << _WEIGHT_BITS) - 1
        across = one * across / across.max(axis=1, keepdims=True)
        down = one * down * (strengths / strengths.sum() / down.max(axis=1))[:, np.newaxis]
        weights = [_adding_up_exactly(each) for each in falloffs]
        return _Axis(weights[0], rounded(across)), _Axis(weights[1], rounded(down))

    def _nodes(self, levels: Array) -> Array:
        across, down = self._axes
        in_rows = _shifted(_product(levels, across.weights.swapaxes(1, 2)), _WEIGHT_BITS)
        by_pair = _shifted(_product(down.weights, in_rows), _WEIGHT_BITS)
        shares = (down.shares[:, :, np.newaxis] * across.shares[:, np.newaxis]) >> _WEIGHT_BITS
        total = shares.sum(axis=0)
        return ((shares * by_pair).sum(axis=0) + total // 2) // total


@dataclass(frozen=True, eq=False)
class Estimating(Stage):
    """A stage that reads the buffer of the panel's backlight, and estimates its light."""

    NEEDS_GUARDS = False

    estimator: Estimator | None

    @classmethod
    def of(cls, context: StageContext, tables: dict[str, Array] | None = None) -> Self:
        estimator, lamps = Estimator.of(context), context.panel.backlight
        return cls(
            context,
            estimator,
            reads=(lamps.buffer,) if lamps else (),
            steps=estimator.steps() if estimator else (),
            arrays=(estimator.tables() if estimator else {}) | (tables or {}),
            tile=None,
        )

    def estimate(self, codes: Array, context: FrameContext) -> Array:
        """Return the estimate at each pixel of `codes`, as (rows, columns)."""
        if self.estimator is None:
            return np.full(codes.shape[:2], FULL_ESTIMATE)
        return self.estimator.pixels(context.buffers[self.reads[0]], (codes.shape[1], len(codes)))


def _adding_up_exactly(falloff: Array) -> Array:
    """Round the running total of each node's weights, so that a full backlight stays full."""
    totals = falloff.cumsum(axis=2)
    return np.diff(rounded(totals / totals[..., -1:] * (1 << _WEIGHT_BITS)), prepend=0)


def _product(left: Array, right: Array) -> Array:
    """Multiply matrices of integers as floats, which is quicker, and exact below 2^53."""
    return (left.astype(float) @ right.astype(float)).astype(np.int64)


def _shifted(values: Array, bits: int) -> Array:
    return (values + (1 << bits - 1)) >> bits


def _between(nodes: Array, pixels: int) -> Array:
    """Interpolate rows of nodes at the centres of so many pixels. The result has 8 more bits."""
    places = ((2 * np.arange(pixels) + 1) * (len(nodes) - 1) << _PLACE_BITS) // (2 * pixels)
    first, share = np.divmod(places, 1 << _PLACE_BITS)
    share = share[:, np.newaxis]
    return nodes[first] * ((1 << _PLACE_BITS) - share) + nodes[first + 1] * share


def _in_sets(table: Array) -> Array:
    """Lay (pairs, ...) out as a shader's table, with four pairs in an entry and set after set."""
    flat = np.pad(table.reshape(len(table), -1), ((0, -len(table) % 4), (0, 0)))
    return np.hstack(np.split(flat, len(flat) // 4))


def _step(
    file: str, size: Size, constants: dict[str, Constant], tables: dict[str, Array] | None = None
) -> ShaderStep:
    return ShaderStep(StageShader(file, constants, tables or {}), lambda _: size)
