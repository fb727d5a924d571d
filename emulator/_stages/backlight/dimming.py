"""dimming: a backlight level for each zone, from the zone's statistics."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import ConfigDict, Field

from emulator._base.arrays import Array
from emulator._base.fields import ConstraintError, Number, StageName, Word, buffer_or, number
from emulator._stages.backlight.code_light import CodeLight
from emulator._stages.buffers import BufferFormat
from emulator._stages.lut import CurveKey
from emulator._stages.measuring.statistics import StatisticsSection
from emulator._stages.shader import StageShader
from emulator._stages.stage import FrameContext, Stage, StageContext, StageSection

Method = Literal["max", "average", "sqrt", "cho"]

_AT_ONCE = 1 << 16
_GREEN = 1


class DimmingSection(StageSection):
    TYPE = "dimming"
    VALUE_MEANINGS = ("the zone's level",)
    SINCE_FORMAT = 3

    model_config = ConfigDict(serialize_by_alias=True)

    statistics: Annotated[
        StageName,
        Field(alias="from", description="the name of a statistics stage, in quotes"),
        buffer_or(),
    ]
    method: Annotated[Method, Word] = "max"
    lowest: Annotated[Number, number(0, 1)] = 0.0
    rise: Annotated[Number, number(0.01, 1)] = 1.0
    fall: Annotated[Number, number(0.01, 1)] = 1.0
    curve: CurveKey = None

    @property
    def writes_buffer(self) -> bool:
        return True

    def buffer_format(self, context: StageContext) -> BufferFormat:
        return BufferFormat(self._measurer(context).size)

    def build(self, context: StageContext) -> Stage:
        top, full = 2 ** self._value_bits(context) - 1, 2**context.panel.backlight_bits - 1
        rise, fall = round(self.rise * _AT_ONCE), round(self.fall * _AT_ONCE)
        is_smooth = min(rise, fall) < _AT_ONCE
        return Dimming(
            context,
            self.method,
            full,
            rise,
            fall,
            arrays={"levels": self._levels(context, top, full)},
            reads=(self.statistics, context.name) if is_smooth else (self.statistics,),
            settle=1 + _frames_to_cross(full, min(rise, fall)),
            tile=None,
        )

    def _measurer(self, context: StageContext) -> StatisticsSection:
        section = context.writer_of(self.statistics, "from").section
        if not isinstance(section, StatisticsSection):
            raise ConstraintError(
                "from", f"names {self.statistics}, which is not a stage of the type statistics"
            )
        return section

    def _value_bits(self, context: StageContext) -> int:
        return self._measurer(context).value_bits(context.others[self.statistics])

    def _levels(self, context: StageContext, top: int, full: int) -> Array:
        """Return the level for each value up to `top`. It is rounded up, so that nothing clips."""
        place, shares = context.others[self.statistics], np.arange(top + 1) / top
        codes = place.input.maximum * (np.sqrt(shares) if self.method == "sqrt" else shares)
        light = CodeLight.at(place, self.curve, context.name).light(codes, _GREEN)
        return np.ceil(full * np.clip(light, self.lowest, 1) - 1e-9).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Dimming(Stage):
    NEEDS_GUARDS = False

    method: Method
    full: int
    """The level of a zone that is fully on."""
    rise: int
    """The share of the way that a rising level covers in one frame, in 65536ths."""
    fall: int

    def apply(self, codes: Array, context: FrameContext) -> Array:
        zones, levels = context.buffers[self.reads[0]], self.arrays["levels"]
        wanted = np.full(zones.shape[:2], self.full)
        if zones[0, 0, 3]:  # The first zone always has a pixel, unless nothing was measured.
            filled = zones[np.ix_(_nearest(zones[:, 0, 3]), _nearest(zones[0, :, 3]))]
            wanted = levels[self._value(filled[..., 0], filled[..., 2], len(levels) - 1)]
        if self.name in self.reads and not context.first_frame:
            last = context.buffers[self.name][..., 0]
            speed = np.where(wanted > last, self.rise, self.fall)
            wanted = last + np.sign(wanted - last) * _step(np.abs(wanted - last), speed)
        return np.pad(wanted[..., np.newaxis], ((0, 0), (0, 0), (0, 3)))

    def shader(self) -> StageShader:
        assert self.buffer is not None and self.buffer.grid is not None
        levels = self.arrays["levels"]
        constants = {
            **self.parameters(),
            "METHOD": self.method,
            "ZONES": self.buffer.grid,
            "TOP": len(levels) - 1,
            "IS_SMOOTH": self.name in self.reads,
        }
        tables = {"levels": levels[np.newaxis]}
        return StageShader("dimming.glsl", constants, tables, tunable=("RISE", "FALL"))

    def parameters(self) -> dict[str, int | float]:
        return {"FULL": self.full, "RISE": self.rise, "FALL": self.fall}

    def _value(self, largest: Array, mean: Array, top: int) -> Array:
        """Return the value whose level a zone gets. For `sqrt`, the table takes the root."""
        if self.method == "cho":
            gap = largest - mean
            return np.asarray(mean + (gap + gap * gap // top + 1) // 2)
        return largest if self.method == "max" else mean


def _nearest(counts: Array) -> Array:
    """Along one axis, return each zone's nearest that has pixels. Of two, it is the earlier."""
    zones, occupied = np.arange(len(counts)), np.flatnonzero(counts)
    return occupied[np.searchsorted((occupied[:-1] + occupied[1:]) / 2, zones)]


def _step(distance: Array, speed: Array | int) -> Array:
    """Return how far a level moves in one frame. It is rounded up, so that the level arrives."""
    return np.asarray((distance * speed + _AT_ONCE - 1) // _AT_ONCE)


def _frames_to_cross(distance: int, speed: int) -> int:
    frames = 0
    while distance:
        distance, frames = distance - int(_step(np.array(distance), speed)), frames + 1
    return frames
