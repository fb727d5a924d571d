"""What a pass is compiled with and drawn with, and look-up tables in GPU memory."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import moderngl
import numpy as np

from emulator._base.arrays import Array, with_channels
from emulator._render.gpu.context import Gpu, Tuning
from emulator._render.gpu.glsl import Definition, Uniform, glsl_type

_TABLE_WIDTH = 4096
_BLOCK_ENTRIES = 1024
"""This many entries fit the 16 KiB that OpenGL promises for a uniform block."""


@dataclass
class Binding:
    """The `#define`s that a pass is compiled with, and the uniforms and textures that it gets."""

    constants: dict[str, Definition] = field(default_factory=dict)
    inputs: dict[str, Any] = field(default_factory=dict)

    def __or__(self, other: "Binding") -> "Binding":
        return Binding(self.constants | other.constants, self.inputs | other.inputs)

    @classmethod
    def of_numbers(
        cls, numbers: Mapping[str, Any], is_live: bool, owner: str = "Panel"
    ) -> "Binding":
        """Bind numbers that a slider can change: as uniforms if `is_live`, else as constants."""
        if not is_live:
            return cls(dict(numbers))
        return cls(
            {name: Uniform(glsl_type(value), owner + name) for name, value in numbers.items()},
            {owner + name: value for name, value in numbers.items()},
        )


@dataclass(frozen=True)
class GpuTable:
    """A look-up table in a texture or a uniform block. See shaders/tables.glsl."""

    declaration: str
    """The line of GLSL that defines `name(index)`, which reads the table."""
    size: int
    inputs: dict[str, moderngl.Buffer | moderngl.Texture]

    @classmethod
    def of(cls, gpu: Gpu, tuning: Tuning, name: str, values: Array) -> "GpuTable":
        """`values` is (channels, entries) of integers, or of float32 to be read as its bits."""
        entries = (values if len(values) == 4 else with_channels(values, 4)).T
        if values.dtype == np.float32:
            entries = np.ascontiguousarray(entries).view(np.int32)
        entries = entries.astype(np.int32, order="C", copy=False)
        data: moderngl.Buffer | moderngl.Texture
        if tuning == "software" and len(entries) <= _BLOCK_ENTRIES:
            kind, data = "BLOCK_TABLE", gpu.context.buffer(entries)
        else:
            width = min(len(entries), _TABLE_WIDTH)
            padded = np.pad(entries, ((0, -len(entries) % width), (0, 0)))
            size = (width, len(padded) // width)
            kind, data = "TEXTURE_TABLE", gpu.texture(size, 4, "i4", padded)
        return cls(f"{kind}({name}, {len(entries)})", len(entries), {f"{name}_data": data})

    def release(self) -> None:
        for data in self.inputs.values():
            data.release()
