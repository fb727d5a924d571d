"""overdrive: a step is driven beyond its target for one frame, so that the crystal gets there."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from emulator._base.arrays import Array, rounded
from emulator._base.errors import warn
from emulator._base.fields import ConstraintError, FileName, Number, Whole, number, whole
from emulator._formats.tables.grid import read_overdrive_table
from emulator._stages.shader import StageShader
from emulator._stages.stage import FrameContext, Rom, Stage, StageContext, StageSection

_DERIVED_KNOT_BITS = 5
_DIAGONAL_SHARE = 1 / 16
"""A table may drive an unchanging code at most this share of full scale away from itself."""


class OverdriveSection(StageSection):
    TYPE = "overdrive"
    FILE_KEYS = ("file",)

    file: FileName = None
    strength: Annotated[Number, number(0, 8)] = 1.0
    threshold: Annotated[Whole, whole(0, 65535)] = 0

    def build(self, context: StageContext) -> Stage:
        n = context.input.bits
        table = context.read("file", read_overdrive_table, self.file, n) if self.file else None
        k = min(_DERIVED_KNOT_BITS, n) if table is None else (len(table) - 1).bit_length() - 1
        if 3 * n - 2 * k > 30:
            raise ConstraintError(
                "file" if self.file else "",
                f"has {2**k + 1} knots a side, whose sums overflow on {n}-bit codes. Put the stage "
                f"where at most {(30 + 2 * k) // 3} bits arrive, or give a finer table",
            )
        knots = np.minimum(np.arange(2**k + 1) << (n - k), context.input.maximum)
        if table is None:
            table = _derived_table(context, knots)
        else:
            _check_diagonal(table, knots, n)
        correction = rounded(self.strength * (table - knots))
        if int(np.abs(correction).max() + 1) << 2 * (n - k) >= 2**31:
            raise ConstraintError("strength", f"is {self.strength:g}, at which the sums overflow")
        return Overdrive(context, correction, n - k, self.threshold, history=True)


@dataclass(frozen=True, eq=False)
class Overdrive(Stage):
    NEEDS_GUARDS = False

    correction: Array
    """The codes that are added to the target, by [knot of the previous code, knot of the target].
    """
    spacing_bits: int
    """The knots are 2^spacing_bits codes apart."""
    threshold: int

    def apply(self, codes: Array, context: FrameContext) -> Array:
        assert context.previous is not None
        spacing, table = 1 << self.spacing_bits, self.correction
        row, down = np.divmod(context.previous, spacing)
        column, across = np.divmod(codes, spacing)
        upper = table[row, column] * (spacing - across) + table[row, column + 1] * across
        lower = table[row + 1, column] * (spacing - across) + table[row + 1, column + 1] * across
        total = upper * (spacing - down) + lower * down
        driven = codes + ((total + spacing**2 // 2) >> 2 * self.spacing_bits)
        is_small_step = np.abs(codes - context.previous) <= self.threshold
        return np.where(is_small_step, codes, np.clip(driven, 0, self.output.maximum))

    def shader(self) -> StageShader:
        table = self.correction
        corners = np.array([table[:-1, :-1], table[:-1, 1:], table[1:, :-1], table[1:, 1:]])
        return StageShader(
            "overdrive.glsl",
            self.parameters(),
            {"cells": corners.reshape(4, -1)},
            tunable=("THRESHOLD",),
        )

    def tables(self) -> dict[str, Array]:
        return {"correction": self.correction}

    def roms(self) -> list[Rom]:
        meaning = "[knot of the previous code][knot of the target]: what is added to it; signed"
        return [Rom("", self.correction.reshape(-1, 1), 32, ("correction",), meaning, True)]

    def parameters(self) -> dict[str, int | float]:
        return {"SPACING_BITS": self.spacing_bits, "THRESHOLD": self.threshold}


def _derived_table(context: StageContext, knots: Array) -> Array:
    """Return the drive for each pair of knots that gets the crystal to its target in one frame.

    The table is [previous, target]. It uses G's transfer curve for every channel.
    """
    panel, top = context.panel, context.input.maximum
    if panel.response.is_instant:
        warn(
            f"{context.name} changes nothing: it has no file, and the panel no rise_ms or fall_ms."
        )
    target = panel.curves[1].eotf(knots / top)
    previous = target[:, np.newaxis]
    progress = np.where(
        target > previous, panel.response.rise.progress, panel.response.fall.progress
    )
    needed = np.clip(previous + (target - previous) / progress, 0, 1)
    driven = rounded(top * panel.curves[1].inverse_eotf(needed))
    return np.where((target == previous) | (progress == 1), knots, driven)


def _check_diagonal(table: Array, knots: Array, bits: int) -> None:
    gaps = np.abs(table.diagonal() - knots)
    if gaps.max() > max(2, _DIAGONAL_SHARE * knots[-1]):
        worst = gaps.argmax()
        raise ConstraintError(
            "file",
            f"drives a steady {knots[worst]} as {table[worst, worst]}, so it is not a table of "
            f"the {bits}-bit codes that arrive",
        )
