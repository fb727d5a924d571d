"""rgbw: two RGB pixels become one RGBW pixel (KR 10-1987383)."""

from dataclasses import dataclass, replace
from typing import Annotated, Literal, get_args

import numpy as np

from emulator._base.arrays import Array, rounded
from emulator._base.coords import look_up
from emulator._base.fields import ConstraintError, Word
from emulator._stages.stage import CodeFormat, Context, Rom, Site, Stage, StageSection, StageShader

Method = Literal["luminance-ratio", "average"]

_LINEAR_WHITE = 2**22 - 1
_SEGMENT = 2**14
"""The way back to codes has three segments of this many entries, in steps of 1, 16 and 256."""


class RgbwSection(StageSection):
    TYPE = "rgbw"

    method: Annotated[Method, Word] = "luminance-ratio"
    domain: Annotated[Literal["code", "linear"], Word] = "code"

    @property
    def fits_format_1(self) -> bool:
        return True

    @property
    def makes_white(self) -> bool:
        return True

    def output_format(self, arriving: CodeFormat, panel_bits: int) -> CodeFormat:
        if arriving.channels == 4:
            raise ConstraintError("", "makes W, but so does an earlier stage; only one may")
        return replace(arriving, channels=4, span=2)

    def build(self, site: Site) -> Stage:
        if self.domain == "code":
            return Rgbw(site, self.method, site.input.maximum, None, mixes_channels=True)
        limit = int(_LINEAR_WHITE * min(site.panel.w_gain, 1))
        return Rgbw(site, self.method, limit, _linear_tables(site), mixes_channels=True)


@dataclass(frozen=True, eq=False)
class _LinearTables:
    to_linear: Array
    """(3, 2^n) light, from 0 to _LINEAR_WHITE."""
    to_code: Array
    """(4, 3 × _SEGMENT) codes."""


@dataclass(frozen=True, eq=False)
class Rgbw(Stage):
    method: Method
    white_limit: int
    """The most that W can take over. It is below white only where W is dimmer than the triad."""
    linear: _LinearTables | None

    def apply(self, codes: Array, context: Context) -> Array:
        if codes.shape[2] % 2:
            codes = np.concatenate([codes, codes[:, :, -1:]], axis=2)  # It pairs with itself.
        values = look_up(self.linear.to_linear, codes) if self.linear else codes
        first, second = values[:, :, 0::2], values[:, :, 1::2]

        mean = (first + second) >> 1
        white = mean.min(axis=0)
        if self.method == "luminance-ratio":
            # W takes the second pixel's share of the light, which leaves the first's to the triad.
            total = _luminance(first) + _luminance(second)
            white = _luminance(second) * white // np.maximum(total, 1)
        white = np.minimum(white, self.white_limit)

        result = np.concatenate([mean - white, [white]])
        return look_up(self.linear.to_code, _segmented(result)) if self.linear else result

    def shader(self) -> StageShader:
        return StageShader("rgbw.glsl", self.parameters() | {"SEGMENT": _SEGMENT}, self.tables())

    def tables(self) -> dict[str, Array]:
        if self.linear is None:
            return {}
        return {"to_linear": self.linear.to_linear, "to_code": self.linear.to_code}

    def roms(self) -> list[Rom]:
        if self.linear is None:
            return []
        to_linear, to_code = self.linear.to_linear.T, self.linear.to_code.T
        there = "linear R G B for each code"
        back = "R G B W codes for linear light: 16384 entries each in steps of 1, 16 and 256"
        return [
            Rom("to_linear", to_linear, _LINEAR_WHITE.bit_length(), tuple("RGB"), there),
            Rom("to_code", to_code, self.output.bits, tuple("RGBW"), back),
        ]

    def parameters(self) -> dict[str, int | float]:
        return {
            "BY_RATIO": int(self.method == "luminance-ratio"),
            "LINEAR": int(self.linear is not None),
            "WHITE_LIMIT": self.white_limit,
        }

    def methods(self) -> dict[str, Stage]:
        return {method: replace(self, method=method) for method in get_args(Method)}


def _linear_tables(site: Site) -> _LinearTables:
    curves, scale = site.panel.curves, site.full_scale
    drive = np.minimum(np.arange(site.input.maximum + 1) / scale, 1)
    middles = [np.arange(_SEGMENT) * step + (step - 1) / 2 for step in (1, 16, 256)]
    light = np.concatenate(middles) / _LINEAR_WHITE
    light[-1] = 1
    to_code = [
        scale * curve.inverse_eotf(np.minimum(light / gain, 1))
        for curve, gain in zip(curves, (1, 1, 1, site.panel.w_gain), strict=True)
    ]
    to_linear = [_LINEAR_WHITE * curve.eotf(drive) for curve in curves[:3]]
    return _LinearTables(rounded(to_linear), rounded(to_code))


def _luminance(pixel: Array) -> Array:
    red, green, blue = pixel
    return 3 * red + 6 * green + blue


def _segmented(light: Array) -> Array:
    """The index into `to_code`, which is finest in the dark."""
    coarse = np.where(light < 16 * _SEGMENT, _SEGMENT + (light >> 4), 2 * _SEGMENT + (light >> 8))
    return np.where(light < _SEGMENT, light, coarse)
