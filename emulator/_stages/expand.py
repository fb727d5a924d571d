"""expand: more bits, so that FRC loses no level (US 2003/0184508, figure 2, equations 1 to 5)."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Literal

import numpy as np

from emulator._base.arrays import Array, rounded_ratio
from emulator._base.fields import ConstraintError, Whole, Word, whole
from emulator._stages.stage import CodeFormat, Context, Rom, Site, Stage, StageSection, StageShader

Mapping = Literal["shift", "linear", "binary", "toe", "centered", "toe-shoulder"]


class ExpandSection(StageSection):
    TYPE = "expand"
    MAKES_HEADROOM = True

    mapping: Annotated[Mapping, Word] = "linear"
    bits: Annotated[Whole | None, whole(1, 16)] = None

    @property
    def fits_format_1(self) -> bool:
        return True

    def output_format(self, arriving: CodeFormat, panel_bits: int) -> CodeFormat:
        m, keeps_depth = arriving.bits, self.mapping == "shift"
        e = self.bits or (m if keeps_depth else min(m + 1, 16))
        if keeps_depth and e != m:
            raise ConstraintError("bits", f'is {e}, but mapping "shift" keeps the {m} it gets')
        if not keeps_depth and e <= m:
            raise ConstraintError("bits", f"is {e}, but must be more than the {m} that arrive")
        return replace(arriving, bits=e)

    def build(self, site: Site) -> Stage:
        if site.dither_bits > site.output.bits:
            raise ConstraintError(
                "bits", f"is {site.output.bits}, less than the next FRC's {site.dither_bits}"
            )
        return Expand(site, self.mapping)


@dataclass(frozen=True, eq=False)
class Expand(Stage):
    mapping: Mapping | Literal["pad"]
    """`pad` only appends zeros."""

    @cached_property
    def lut(self) -> Array:
        """(2^m,) codes. The shader works the mapping out instead, which costs less than a fetch."""
        m, e, p = self.input.bits, self.output.bits, self.site.dither_bits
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

    def apply(self, codes: Array, context: Context) -> Array:
        return self.lut.take(codes)

    def shader(self) -> StageShader:
        constants = {"MAPPING": self.mapping, "DITHER_BITS": self.site.dither_bits}
        return StageShader("expand.glsl", constants)

    def neutral(self) -> Stage:
        return replace(self, mapping="pad")

    def tables(self) -> dict[str, Array]:
        return {"lut": self.lut}

    def roms(self) -> list[Rom]:
        values = self.lut[:, np.newaxis]
        return [Rom("", values, self.output.bits, ("value",), "the value for each code")]
