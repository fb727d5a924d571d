"""rgbw: RGB pixels become RGBW pixels, two to one as in KR 10-1987383, or one to one."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
from pydantic import model_validator

from emulator._base.arrays import Array, rounded
from emulator._base.coords import Coords, look_up, pairs
from emulator._base.fields import ConstraintError, Flag, Number, Whole, Word, number, whole
from emulator._stages.codes import CodeFormat, from_planes, planes
from emulator._stages.shader import StageShader
from emulator._stages.stage import FrameContext, Rom, Stage, StageContext, StageSection

Method = Literal["luminance-ratio", "average"]

_LINEAR_WHITE = 2**22 - 1
_SEGMENT = 2**14
"""The table from light to codes has three segments of this length, in steps of 1, 16 and 256."""


class RgbwSection(StageSection):
    TYPE = "rgbw"

    method: Annotated[Method, Word] = "luminance-ratio"
    domain: Annotated[Literal["code", "linear"], Word] = "code"
    gain: Annotated[Number, number(1, 11)] = 1.0
    stagger: Flag = False
    pixels: Annotated[Whole, whole(1, 2)] = 2

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.gain > 1 and self.domain != "linear":
            raise ConstraintError("gain", f'is {self.gain:g}, which needs domain = "linear"')
        return self

    @property
    def is_as_published(self) -> bool:
        """Whether this is the patent's form: pixels are paired, with no gain and no stagger."""
        return (self.gain, self.stagger, self.pixels) == (1, False, 2)

    @property
    def makes_white(self) -> bool:
        return True

    @property
    def light_gain(self) -> float:
        return self.gain

    def output_format(self, arriving: CodeFormat, panel_bits: int) -> CodeFormat:
        if arriving.channels == 4:
            raise ConstraintError("", "makes W, but so does an earlier stage; only one may")
        return replace(arriving, channels=4, span=self.pixels, staggered=self.stagger)

    def build(self, context: StageContext) -> Stage:
        if self.domain == "code":
            top = context.input.maximum
            return Rgbw(context, self.method, top, top, None, mixes_channels=True)
        w_gain = context.panel.w_gain
        if self.gain > 1 + w_gain + 1e-9:
            raise ConstraintError(
                "gain", f"is {self.gain:g}, but must be at most 1 + panel.w_gain, {1 + w_gain:g}"
            )
        # Rather than light being multiplied by the gain, what the subpixels can emit is divided.
        triad, white = (int(_LINEAR_WHITE * min(each / self.gain, 1)) for each in (1, w_gain))
        tables = _linear_tables(context, self.gain)
        return Rgbw(context, self.method, triad, white, tables, mixes_channels=True)

    def keys_in_force(self, output: CodeFormat) -> dict[str, Any]:
        later_keys = {"gain", "stagger", "pixels"} if self.is_as_published else set()
        return self.model_dump(mode="json", exclude=later_keys)


@dataclass(frozen=True, eq=False)
class _LinearTables:
    to_linear: Array
    """The light of each code of R, G and B, from 0 to _LINEAR_WHITE, as (3, 2^input bits)."""
    to_code: Array
    """The codes of R, G, B and W for each `_segmented` light, as (4, 3 × _SEGMENT)."""


@dataclass(frozen=True, eq=False)
class Rgbw(Stage):
    NEEDS_GUARDS = False

    method: Method
    triad_limit: int
    """The most that R, G or B can emit, in codes or in linear light."""
    white_limit: int
    """The most that W can emit, in the same unit."""
    linear: _LinearTables | None
    """The tables to and from linear light, or None if the stage works on codes."""

    def apply(self, codes: Array, context: FrameContext) -> Array:
        rgb = planes(codes)
        first = second = look_up(self.linear.to_linear, rgb) if self.linear else rgb
        if self.output.span == 2:
            first, second = pairs(first)

        mean = (first + second) >> 1
        if self._has_gain:  # W adds only grey, so a colour too saturated for the triad is dimmed.
            mean = mean * self.triad_limit // np.maximum(np.ptp(mean, axis=0), self.triad_limit)
        white = mean.min(axis=0)
        if self.method == "luminance-ratio":
            # W takes the share of the pixel that it lies under, which leaves the rest to the triad.
            under_white = _luminance(second)
            if self.output.staggered:
                is_odd_row = Coords.of(rgb, context.top).y[0] % 2 == 1
                under_white = np.where(is_odd_row, _luminance(first), under_white)
            white = under_white * white // np.maximum(_luminance(first) + _luminance(second), 1)
        if self._has_gain:
            white = np.maximum(white, mean.max(axis=0) - self.triad_limit)
        white = np.minimum(white, self.white_limit)

        result = np.concatenate([mean - white, [white]])
        if self.linear:
            result = look_up(self.linear.to_code, _segmented(result))
        return from_planes(result)

    def shader(self) -> StageShader:
        constants = self.parameters() | {"SEGMENT": _SEGMENT, "HAS_GAIN": self._has_gain}
        return StageShader(
            "rgbw.glsl", constants, self.tables(), tunable=("TRIAD_LIMIT", "WHITE_LIMIT")
        )

    @property
    def _has_gain(self) -> bool:
        return self.linear is not None and self.triad_limit < _LINEAR_WHITE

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
            "TRIAD_LIMIT": self.triad_limit,
            "STAGGER": int(self.output.staggered),
            "PAIRS": int(self.output.span == 2),
        }

    def with_each_method(self) -> dict[str, "Rgbw"]:
        """Return a copy of the stage for each method, which the report sets side by side."""
        return {method: replace(self, method=method) for method in get_args(Method)}


def _linear_tables(context: StageContext, gain: float) -> _LinearTables:
    curves, scales = context.panel.curves, context.full_scale
    steps = np.repeat([1, 16, 256], _SEGMENT)
    middles = np.tile(np.arange(_SEGMENT), 3) * steps + (steps - 1) / 2
    to_linear, to_code = [], []
    for curve, scale, full in zip(curves, scales, (1, 1, 1, context.panel.w_gain), strict=True):
        drive = np.minimum(np.arange(context.input.maximum + 1) / scale, 1)
        to_linear.append(_LINEAR_WHITE * curve.eotf(drive))
        light = middles / _LINEAR_WHITE
        light[-1] = 1
        # A subpixel at its limit must be fully on, even if the limit lies inside a coarse step.
        if gain > 1 and full <= gain:
            light[_segmented(np.array(int(_LINEAR_WHITE * (full / gain))))] = 1
        to_code.append(scale * curve.inverse_eotf(np.minimum(light * gain / full, 1)))
    return _LinearTables(rounded(to_linear[:3]), rounded(to_code))


def _luminance(pixel: Array) -> Array:
    red, green, blue = pixel
    return 3 * red + 6 * green + blue


def _segmented(light: Array) -> Array:
    """Return the index into `to_code` for this light. The table is finest in the dark."""
    coarse = np.where(light < 16 * _SEGMENT, _SEGMENT + (light >> 4), 2 * _SEGMENT + (light >> 8))
    return np.where(light < _SEGMENT, light, coarse)
