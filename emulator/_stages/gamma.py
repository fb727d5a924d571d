"""gamma: the look-up tables that give the panel its transfer curve (KR 10-2004-0041941)."""

import math
import re
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from emulator._base.arrays import Array, rounded, rounded_ratio
from emulator._base.fields import (
    ConstraintError,
    Exponent,
    FileName,
    Whole,
    Word,
    since_format_3,
    whole,
)
from emulator._colour.curves import (
    DICOM_RANGE_NITS,
    Curve,
    MeasuredCurve,
    bt1886_nits,
    dicom_nits,
    named_curve,
)
from emulator._colour.pq import PqCurve
from emulator._stages.codes import CodeFormat
from emulator._stages.lut import Lut, PqNits, input_fractions, table_from_file
from emulator._stages.stage import Stage, StageContext, StageSection

_FORMULA_SLOPES = {
    "formula": (Fraction(1, 160), Fraction(1, 95)),
    "formula-shift": (Fraction(13, 2048), Fraction(11, 1024)),
}
_BETWEEN_BLACK_AND_WHITE = {"bt1886": bt1886_nits, "dicom": dicom_nits}
_MAX_BITS = 14
"""The deepest result that the stage may give, unless deeper codes arrive."""


def _as_standard(value: Any) -> Any:
    """Accept a standard's name as it is printed, such as BT.1886."""
    return re.sub(r"[ ._-]", "", value.lower()) if isinstance(value, str) else value


class GammaSection(StageSection):
    TYPE = "gamma"
    FILE_KEYS = ("file",)

    kind: Annotated[Literal["target", "table", "formula", "formula-shift"], Word] = "target"
    bits: Annotated[
        Whole | None, whole(6, 16), Field(description=f"a whole number from 6 to {_MAX_BITS}")
    ] = None
    target: Annotated[
        Exponent
        | Annotated[Literal["srgb", "bt1886", "dicom", "pq"], BeforeValidator(_as_standard)],
        Field(description='an exponent from 0.5 to 5, "srgb", "bt1886", "dicom" or "pq"'),
    ] = 2.2
    file: FileName = None
    source_nits: PqNits = since_format_3(None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.kind == "table" and self.file is None:
            raise ConstraintError("file", 'is missing; kind = "table" needs it')
        if self.kind != "table" and self.file is not None:
            raise ConstraintError("file", f'is read only by kind = "table", not "{self.kind}"')
        if self.source_nits is not None and not self.is_pq:
            raise ConstraintError("source_nits", 'applies only to target = "pq"')
        return self

    @property
    def is_pq(self) -> bool:
        return (self.kind, self.target) == ("target", "pq")

    @property
    def needs_format_3(self) -> bool:
        return self.is_pq

    @classmethod
    def inheriting(cls, inherited: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
        if "file" in given or "target" in given:
            given = {"kind": "table" if "file" in given else "target"} | given
        if str(given.get("kind", "table")).lower() != "table":
            inherited = {key: value for key, value in inherited.items() if key != "file"}
        kind, target = given.get("kind", "target"), given.get("target", "pq")
        if (_as_standard(kind), _as_standard(target)) != ("target", "pq"):
            inherited = {key: value for key, value in inherited.items() if key != "source_nits"}
        return inherited | given

    def output_format(self, arriving: CodeFormat, panel_bits: int) -> CodeFormat:
        n, m = arriving.bits, self.bits or max(10, arriving.bits)
        if self.kind in _FORMULA_SLOPES and (n, m) != (8, 10):
            raise ConstraintError(
                "kind", f"is a circuit for input.bits 8 and gamma.bits 10, not {n} and {m}"
            )
        if not n <= m <= max(n, _MAX_BITS):
            raise ConstraintError(
                "bits", f"is {m}, but must be from the {n} that arrive to {max(n, _MAX_BITS)}"
            )
        return replace(arriving, bits=m)

    def build(self, context: StageContext) -> Stage:
        if self.file:
            return Gamma(context, table_from_file(context, self.file, context.full_scale))
        if self.kind in _FORMULA_SLOPES:
            return Gamma(context, _formula(*_FORMULA_SLOPES[self.kind]))
        target = target_curve(self, context)
        light = target.eotf(input_fractions(context))
        drives = np.array([curve.inverse_eotf(light) for curve in context.panel.curves[:3]])
        return Gamma(
            context, rounded(context.full_scale[:3, np.newaxis] * drives), (self.target, target)
        )

    def keys_in_force(self, output: CodeFormat) -> dict[str, Any]:
        keys = super().keys_in_force(output)
        if self.kind != "target":
            del keys["target"]
        return keys


@dataclass(frozen=True, eq=False)
class Gamma(Lut):
    target: tuple[float | str, Curve] | None = None
    """The name and the curve that the table makes the panel follow, if it was computed for one."""

    def neutral(self) -> Stage:
        top = self.input.maximum
        straight = np.outer(self.context.full_scale[:3], np.arange(top + 1))
        return Gamma(self.context, rounded_ratio(straight, top))


def target_curve(section: GammaSection, context: StageContext) -> Curve:
    """Return the curve from the codes that arrive at a gamma stage to the light that they give."""
    target, black, white = section.target, context.panel.black_nits, context.panel.white_nits
    if target == "pq":
        return PqCurve(white, section.source_nits, black)
    if not isinstance(target, str) or target not in _BETWEEN_BLACK_AND_WHITE:
        return named_curve(target)
    darkest, brightest = DICOM_RANGE_NITS
    if target == "dicom" and (black < darkest - 1e-9 or white > brightest):
        raise ConstraintError(
            "target",
            f'is "dicom", which is defined from {darkest:g} to {brightest:g} cd/m2, but this panel '
            f"runs from {black:.3g} to {white:.4g}. Change panel.contrast or panel.white_nits",
        )
    signal = input_fractions(context)
    nits = _BETWEEN_BLACK_AND_WHITE[target](signal, black, white)
    return MeasuredCurve(signal, (nits - nits[0]) / (nits[-1] - nits[0]))


def _formula(rising: Fraction, falling: Fraction) -> Array:
    """Return the (3, 256) codes of the patent's circuit that needs no table.

    It lifts red and lowers blue by an amount that peaks at code 160.
    """
    distances = [(160 - v) * rising if v < 160 else ((v - 160) * falling) ** 4 for v in range(256)]
    lift = np.array([math.floor(6 - 6 * distance + Fraction(1, 2)) for distance in distances])
    green = 4 * np.arange(256)
    return np.clip(np.array([green + lift, green, green - lift]), 0, 1023)
