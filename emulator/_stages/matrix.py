"""matrix: a 3 × 3 colour matrix with offsets, in fixed point (KR 10-2004-0041941)."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from emulator._base.arrays import Array, rounded
from emulator._base.coords import per_channel
from emulator._base.fields import ConstraintError, Number, Whole, whole
from emulator._stages.codes import from_planes, planes
from emulator._stages.shader import StageShader
from emulator._stages.stage import FrameContext, Rom, Stage, StageContext, StageSection

_Coefficient = Annotated[Number, Field(ge=-1e9, le=1e9)]
_Row = tuple[_Coefficient, _Coefficient, _Coefficient, _Coefficient]


def _with_offsets(rows: Any) -> Any:
    """Add offsets of 0 if no row has one. A single short row is more likely a mistake."""
    if isinstance(rows, list | tuple) and list(np.shape(rows)) == [3, 3]:  # A ragged list raises.
        return [(*row, 0) for row in rows]
    return rows


class MatrixSection(StageSection):
    TYPE = "matrix"

    rows: Annotated[
        tuple[_Row, _Row, _Row],
        BeforeValidator(_with_offsets),
        Field(description="three rows of four numbers, or of three without offsets"),
    ]
    fraction_bits: Annotated[Whole, whole(0, 24)] = 12

    def build(self, context: StageContext) -> Stage:
        m, f = context.input.bits, self.fraction_bits
        scaled = np.array(self.rows) * 2.0 ** np.array([f, f, f, m - 8 + f])
        fixed = rounded(np.clip(scaled, -(2**40), 2**40))
        reach, start = fixed[:, :3] * context.input.maximum, fixed[:, 3] + (1 << f >> 1)
        highest, lowest = reach.clip(min=0).sum(1) + start, reach.clip(max=0).sum(1) + start
        if highest.max() >= 2**31 or lowest.min() < -(2**31):
            raise ConstraintError(
                "rows",
                f"could overflow 32 signed bits on {m}-bit codes with fraction_bits = {f}. "
                f"Lower {context.name}.fraction_bits, or the coefficients",
            )
        mixes = bool(fixed[:, :3][~np.eye(3, dtype=bool)].any())
        return Matrix(context, fixed, f, mixes_channels=mixes)


@dataclass(frozen=True, eq=False)
class Matrix(Stage):
    NEEDS_GUARDS = False

    rows: Array
    """The (3, 4) fixed-point matrix. Each row has the factors of R, G and B, and the offset."""
    fraction_bits: int

    def apply(self, codes: Array, context: FrameContext) -> Array:
        red, green, blue, *white = planes(codes)
        from_red, from_green, from_blue, offset = map(per_channel, self.rows.T)
        half = 2**self.fraction_bits // 2
        total = from_red * red + from_green * green + from_blue * blue + (offset + half)
        result = np.clip(total >> self.fraction_bits, 0, self.output.maximum)
        return from_planes(np.concatenate([result, white]) if white else result)

    def shader(self) -> StageShader:
        from_red, from_green, from_blue, offset = map(tuple, self.rows.T.tolist())
        return StageShader(
            "matrix.glsl",
            {
                "FRACTION_BITS": self.fraction_bits,
                "FROM_RED": from_red,
                "FROM_GREEN": from_green,
                "FROM_BLUE": from_blue,
                "OFFSET": offset,
            },
            tunable=("FROM_RED", "FROM_GREEN", "FROM_BLUE", "OFFSET"),
        )

    def tables(self) -> dict[str, Array]:
        return {"rows": self.rows}

    def roms(self) -> list[Rom]:
        meaning = "a line for each output: the factors of R, G and B, and the offset; signed"
        return [Rom("", self.rows, 32, (*"RGB", "offset"), meaning, is_signed=True)]

    def parameters(self) -> dict[str, int | float]:
        return {"FRACTION_BITS": self.fraction_bits}
