"""A profile's tables as the constants and textures of its shaders."""

import dataclasses
from collections.abc import Callable
from typing import Any, cast

import moderngl
import numpy as np

from emulator._base.arrays import Array, with_channels
from emulator._base.curves import MeasuredCurve, PowerCurve
from emulator._base.names import STAGES, Stage, View
from emulator._gpu.context import Gpu, Tuning
from emulator._gpu.frc_pattern import frc_pattern
from emulator._gpu.glsl import Constant, Symbol
from emulator._gpu.targets import GROUP
from emulator._profile.host import Host
from emulator._tables.build import Tables
from emulator._tables.screen import folded_light, screen_tables

Constants = dict[str, Constant]

_TABLE_WIDTH = 4096
_BLOCK_ENTRIES = 1024
"""What fits the 16 KiB that OpenGL promises for a uniform block."""
_CURVE_STEPS = 1 << 16


@dataclasses.dataclass
class Binding:
    constants: Constants = dataclasses.field(default_factory=dict)
    inputs: dict[str, Any] = dataclasses.field(default_factory=dict)

    def __or__(self, other: "Binding") -> "Binding":
        return Binding(self.constants | other.constants, self.inputs | other.inputs)


class Bindings:
    """Each part is uploaded when a pass first needs it."""

    def __init__(self, gpu: Gpu, tables: Tables, tuning: Tuning) -> None:
        self._gpu, self._tables, self._tuning = gpu, tables, tuning
        self._parts: dict[Any, Binding] = {}

    def up_to(self, stage: Stage) -> Binding:
        tables = self._tables
        binding = Binding(
            {
                "INPUT_BITS": tables.input_bits,
                "PIXELS": GROUP // tables.span(stage),
                "CHANNELS": tables.channels(stage),
            }
        )
        for name in tables.stages(stage):
            binding |= self._part(self._stage, name)
        if STAGES.index(stage) >= STAGES.index("drive"):
            binding |= self._part(self._frc)
        return binding | self._part(self._light) if stage == "light" else binding

    def view(self, view: View, host: Host) -> Binding:
        return self._part(self._view, view, host)

    def release(self) -> None:
        for part in self._parts.values():
            for data in part.inputs.values():
                data.release()
        self._parts.clear()

    def _part(self, make: Callable[..., Binding], *arguments: Any) -> Binding:
        key = (make.__name__, *arguments)
        if key not in self._parts:
            self._parts[key] = make(*arguments)
        return self._parts[key]

    def _stage(self, name: str) -> Binding:
        """Every field of a stage's tables under the stage's name: GAMMA_BITS, gamma_lut."""
        binding = Binding({name.upper(): True})
        for field, value in vars(getattr(self._tables, name)).items():
            if isinstance(value, np.ndarray):
                binding |= self._table(f"{name}_{field}", np.atleast_2d(value))
            elif value is not None:
                binding.constants[f"{name}_{field}".upper()] = value
        return binding

    def _frc(self) -> Binding:
        constants, words = frc_pattern(self._tables.frc, GROUP // self._tables.span())
        return Binding(constants) | self._table("frc_pattern", words.T, may_be_block=False)

    def _light(self) -> Binding:
        light = self._tables.light
        constants: Constants = {
            "LIGHT": True,
            "DRIVE_MAX": light.drive_max,
            "INVERSION": light.inversion,
            "VCOM_OFFSET": light.vcom_offset,
            "HAS_ROW_COUPLING": light.row_coupling != 0,
            "ROW_COUPLING": light.row_coupling,
            "INSTANT": light.instant,
            "RISE_PROGRESS": light.rise.progress,
            "RISE_LAG": light.rise.lag,
            "FALL_PROGRESS": light.fall.progress,
            "FALL_LAG": light.fall.lag,
            "LEAK": _four_channels(light.leak),
            "PRIMARIES": _four_channels(light.primaries),
        }
        return Binding(constants) | self._curves()

    def _curves(self) -> Binding:
        light = self._tables.light
        if exponents := [each.exponent for each in light.curves if isinstance(each, PowerCurve)]:
            return Binding(
                {"CURVE": "power", "CURVE_EXPONENTS": _four_channels(np.array(exponents))}
            )
        if not isinstance(light.curves[0], MeasuredCurve):
            return Binding({"CURVE": "srgb"})
        steps = -(-_CURVE_STEPS // light.drive_max) * light.drive_max  # Every code is on a step.
        samples = [curve.eotf(np.linspace(0, 1, steps + 1)) for curve in light.curves]
        table = self._table("curve_samples", np.array(samples, np.float32))
        return Binding({"CURVE": "measured"}) | table

    def _view(self, view: View, host: Host) -> Binding:
        binding = Binding({"VIEW": view, "HOST_BITS": host.bits})
        if view in ("signal", "source"):
            bits = self._tables.bits("drive" if view == "signal" else "input")
            return binding | Binding({"SIGNAL_BITS": bits})
        screen = screen_tables(self._tables, host)
        if view == "light" and (words := folded_light(self._tables, screen)) is not None:
            return binding | self._table("screen_lut", words)
        binding.constants["SCREEN_MIX"] = _four_channels(screen.mix)
        if isinstance(screen.curve, PowerCurve):
            binding.constants["HOST_EXPONENT"] = screen.curve.exponent
        return binding

    def _table(self, name: str, values: Array, may_be_block: bool = True) -> Binding:
        """(channels, entries) of 32-bit values. See shaders/tables.glsl."""
        entries = np.ascontiguousarray(with_channels(values, 4).T).view(np.int32)
        data: moderngl.Buffer | moderngl.Texture
        if may_be_block and self._tuning == "software" and len(entries) <= _BLOCK_ENTRIES:
            kind, data = "BLOCK_TABLE", self._gpu.context.buffer(entries)
        else:
            width = min(len(entries), _TABLE_WIDTH)
            padded = np.pad(entries, ((0, -len(entries) % width), (0, 0)))
            size = (width, len(padded) // width)
            kind, data = "TEXTURE_TABLE", self._gpu.texture(size, 4, "i4", padded)
        constants = {f"{name.upper()}_TABLE": Symbol(kind), f"{name.upper()}_SIZE": len(entries)}
        return Binding(cast(Constants, constants), {f"{name}_data": data})


def _four_channels(values: Array) -> tuple[float, ...]:
    return tuple(with_channels(values, 4).astype(float).ravel().tolist())
