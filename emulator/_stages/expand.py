"""expand: more bits, so that FRC loses no level (US 2003/0184508, figure 2, equations 1 to 5)."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Literal

import numpy as np

from emulator._base.arrays import Array, rounded_ratio
from emulator._base.coords import look_up
from emulator._base.fields import ConstraintError, Whole, Word, whole
from emulator._stages.codes import CodeFormat, from_planes, planes, vector
from emulator._stages.shader import StageShader
from emulator._stages.stage import FrameContext, Rom, Stage, StageContext, StageSection

Mapping = Literal["shift", "linear", "binary", "toe", "centered", "toe-shoulder"]


class ExpandSection(StageSection):
    TYPE = "expand"
    MAKES_HEADROOM = True

    mapping: Annotated[Mapping, Word] = "linear"
    bits: Annotated[Whole | None, whole(1, 16)] = None

    def output_format(self, arriving: CodeFormat, panel_bits: int) -> CodeFormat:
        m, keeps_depth = arriving.bits, self.mapping == "shift"
        e = self.bits or (m if keeps_depth else min(m + 1, 16))
        if keeps_depth and e != m:
            raise ConstraintError("bits", f'is {e}, but mapping "shift" keeps the {m} it gets')
        if not keeps_depth and e <= m:
            raise ConstraintError("bits", f"is {e}, but must be more than the {m} that arrive")
        return replace(arriving, bits=e)

    def build(self, context: StageContext) -> Stage:
        if context.dither_bits.max() > context.output.bits:
            raise ConstraintError(
                "bits",
                f"is {context.output.bits}, less than the next FRC's {context.dither_bits.max()}",
            )
        return Expand(context, self.mapping)


@dataclass(frozen=True, eq=False)
class Expand(Stage):
    NEEDS_GUARDS = False

    mapping: Mapping | Literal["pad"]
    """`pad` only appends zero bits. It is what the stage does when it is bypassed."""

    @cached_property
    def luts(self) -> Array:
        """The result for each channel and input code, as (4, 2^input bits).

        The shader computes the mapping instead, which costs less than a texture fetch.
        """
        return np.array([self._lut(p) for p in self.context.dither_bits.tolist()])

    @property
    def _differs_by_channel(self) -> bool:
        return len(set(self.context.dither_bits)) > 1

    def _lut(self, p: int) -> Array:
        """Return the table for a channel that the next dither reduces to `p` bits."""
        m, e = self.input.bits, self.output.bits
        grey = np.arange(2**m, dtype=np.int64)
        white, step, stretch = 2**m - 1, 2 ** (e - p), 2 ** (e - m)
        top = (2**p - 1) * step
        if self.mapping == "pad":
            return stretch * grey
        lut = {
            "shift": np.maximum(grey - (step - 1), 0),
            "linear": rounded_ratio(top * grey, white),
            "binary": rounded_ratio(top * grey, 2**m),
            "toe": np.maximum(grey, stretch * grey - (stretch * white - top)),
            "centered": rounded_ratio(top * (grey + 1), 2**m) - 1,
            "toe-shoulder": np.maximum(grey, stretch * grey - step),
        }[self.mapping]
        lut[white] = top
        return lut

    def apply(self, codes: Array, context: FrameContext) -> Array:
        return from_planes(look_up(self.luts[: self.input.channels], planes(codes)))

    def shader(self) -> StageShader:
        dither_bits = vector(self.context.dither_bits)
        return StageShader("expand.glsl", {"MAPPING": self.mapping, "DITHER_BITS": dither_bits})

    def neutral(self) -> Stage:
        return replace(self, mapping="pad")

    def tables(self) -> dict[str, Array]:
        return {"lut": self.luts[:3] if self._differs_by_channel else self.luts[0]}

    def roms(self) -> list[Rom]:
        bits = self.output.bits
        if self._differs_by_channel:
            return [Rom("", self.luts[:3].T, bits, tuple("RGB"), "R G B for each code")]
        return [Rom("", self.luts[:1].T, bits, ("value",), "the value for each code")]
