"""lut: one look-up table for each channel, to any depth."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from emulator._base.arrays import Array, rounded, rounded_ratio, with_channels
from emulator._base.coords import look_up
from emulator._base.fields import (
    ConstraintError,
    Exponent,
    FileName,
    Flag,
    Number,
    Whole,
    Word,
    number,
    since_format_3,
    whole,
)
from emulator._colour.curves import Fractions, named_curve
from emulator._colour.pq import PQ_PEAK_NITS, PqCurve
from emulator._formats.luts.read import read_lut
from emulator._stages.codes import CodeFormat, from_planes, planes
from emulator._stages.shader import StageShader
from emulator._stages.stage import FrameContext, Rom, Stage, StageContext, StageSection

CurveKey = Annotated[
    Exponent | Annotated[Literal["srgb", "pq"], Word] | None,
    Field(description='an exponent from 0.5 to 5, "srgb" or "pq"'),
]
PqNits = Annotated[Number | None, number(1, int(PQ_PEAK_NITS), "cd/m2")]

_PQ_KEYS = ("nits", "source_nits")


class LutSection(StageSection):
    TYPE = "lut"
    FILE_KEYS = ("file",)
    RIVALS = ("curve", "file")

    bits: Annotated[Whole | None, whole(1, 16)] = None
    curve: CurveKey = None
    inverse: Flag = False
    file: FileName = None
    nits: PqNits = since_format_3(None)
    source_nits: PqNits = since_format_3(None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.curve is None) == (self.file is None):
            raise ConstraintError("curve", "or file is needed, and not both")
        if self.inverse and self.file:
            raise ConstraintError("inverse", "applies to a curve, not to a file")
        for key in _PQ_KEYS:
            if getattr(self, key) is not None and self.curve != "pq":
                raise ConstraintError(key, 'applies only to curve = "pq"')
        return self

    @classmethod
    def inheriting(cls, inherited: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
        if "file" in given or str(given.get("curve", "pq")).strip().lower() != "pq":
            inherited = {key: value for key, value in inherited.items() if key not in _PQ_KEYS}
        return inherited | ({"inverse": False} if "file" in given else {}) | given

    @property
    def needs_format_3(self) -> bool:
        return self.curve == "pq"

    def through_curve(self, inputs: Array) -> Array:
        """Return what the stage's curve makes of fractions from 0 to 1."""
        assert self.curve is not None
        pq = PqCurve(self.nits or PQ_PEAK_NITS, self.source_nits)
        curve = pq if self.curve == "pq" else named_curve(self.curve)
        return curve.inverse_eotf(inputs) if self.inverse else curve.eotf(inputs)

    def output_format(self, arriving: CodeFormat, panel_bits: int) -> CodeFormat:
        return replace(arriving, bits=self.bits or arriving.bits)

    def build(self, context: StageContext) -> Stage:
        if self.file:
            return Lut(
                context, table_from_file(context, self.file, np.full(3, context.output.maximum))
            )
        outputs = self.through_curve(input_fractions(context))
        return Lut(context, np.tile(rounded(context.output.maximum * outputs), (3, 1)))


@dataclass(frozen=True, eq=False)
class Lut(Stage):
    NEEDS_GUARDS = False

    lut: Array
    """The result for R, G and B and each input code, as (3, 2^input bits). W uses G's row."""

    def apply(self, codes: Array, context: FrameContext) -> Array:
        tables = [self.lut[row] for row in with_channels(np.arange(3), self.input.channels)]
        return from_planes(look_up(tables, planes(codes)))

    def shader(self) -> StageShader:
        return StageShader("lut.glsl", tables={"lut": self.lut})

    def tables(self) -> dict[str, Array]:
        return {"lut": self.lut}

    def roms(self) -> list[Rom]:
        return [Rom("", self.lut.T, self.output.bits, tuple("RGB"), "R G B for each input code")]


def input_fractions(context: StageContext) -> Array:
    """Return every input code as a fraction from 0 to 1."""
    return np.arange(context.input.maximum + 1) / context.input.maximum


def table_from_file(context: StageContext, path: Path, full_scale: Array) -> Array:
    """Read a file of codes, knots or fractions, and return (3, 2^input bits) codes.

    Fractions are scaled to `full_scale`, which has a code for each channel.
    """
    entries = context.input.maximum + 1
    table = context.read("file", read_lut, path, entries, context.output.bits)
    if isinstance(table, Fractions):
        fractions = table.at(np.tile(input_fractions(context)[:, np.newaxis], 3))
        return rounded(full_scale[:3] * fractions).T
    if len(table) == entries:
        return np.asarray(table.T)
    spacing = entries // (len(table) - 1)
    knot, beyond = np.divmod(np.arange(entries), spacing)
    weighted = table.T[:, knot] * (spacing - beyond) + table.T[:, knot + 1] * beyond
    return np.minimum(rounded_ratio(weighted, spacing), context.output.maximum)
