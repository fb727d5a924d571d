"""lut3d: a colour cube, with tetrahedral interpolation in integers."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from emulator._base.arrays import Array, rounded, rounded_ratio
from emulator._base.coords import per_channel
from emulator._base.fields import ConstraintError, Whole, whole
from emulator._formats.luts.cube import read_cube_3d
from emulator._stages.codes import CodeFormat, from_planes, planes
from emulator._stages.shader import StageShader
from emulator._stages.stage import FrameContext, Rom, Stage, StageContext, StageSection

_NODE_LIMIT = 2**30
"""A node must be closer to 0 than this, so that the difference of two fits a shader's int."""


class Lut3dSection(StageSection):
    TYPE = "lut3d"
    FILE_KEYS = ("file",)

    file: Annotated[Path, Field(description="the name of a 3D .cube file, in quotes")]
    bits: Annotated[Whole | None, whole(1, 16)] = None

    def output_format(self, arriving: CodeFormat, panel_bits: int) -> CodeFormat:
        return replace(arriving, bits=self.bits or arriving.bits)

    def build(self, context: StageContext) -> Stage:
        cube = context.read("file", read_cube_3d, self.file)
        limit = (_NODE_LIMIT - 1) // context.output.maximum
        if (largest := np.abs(cube).max()) > limit:
            raise ConstraintError(
                "file",
                f"holds a value of size {largest:g}, but with {context.output.bits} bits a cube's "
                f"values must lie within -{limit:,} and {limit:,}",
            )
        nodes = rounded(context.output.maximum * cube.reshape(-1, 3).T)
        return Lut3d(context, len(cube), nodes, mixes_channels=True)


@dataclass(frozen=True, eq=False)
class Lut3d(Stage):
    NEEDS_GUARDS = False

    side: int
    nodes: Array
    """The nodes as (3, side³) codes, with red changing fastest. They may lie out of range."""

    def apply(self, codes: Array, context: FrameContext) -> Array:
        top, strides = self.input.maximum, self.side ** np.arange(3)
        rgb, white = planes(codes[..., :3]), planes(codes[..., 3:])
        scaled = rgb * (self.side - 1)
        cell = np.minimum(scaled // top, self.side - 2)
        within = scaled - cell * top

        # From the cell's first node to its last, along the axes in order of falling `within`.
        axes = np.argsort(-within, axis=0, kind="stable")
        first, second, third = np.take_along_axis(within, axes, axis=0)
        node = (cell * per_channel(strides)).sum(axis=0)
        total = (top - first) * self.nodes[:, node]
        for axis, weight in zip(axes, (first - second, second - third, third), strict=True):
            node = node + strides[axis]
            total += weight * self.nodes[:, node]
        result = rounded_ratio(np.concatenate([total, white * self.output.maximum]), top)
        return from_planes(np.clip(result, 0, self.output.maximum))

    def shader(self) -> StageShader:
        lowest = min(0, int(self.nodes.min()))
        raised = self.nodes - lowest
        overflows = (int(raised.max()) + 1) * self.input.maximum >= 2**32
        constants = self.parameters() | {"LOWEST": lowest, "SPLITS_NODES": int(overflows)}
        return StageShader("lut3d.glsl", constants, {"nodes": raised})

    def tables(self) -> dict[str, Array]:
        return {"nodes": self.nodes}

    def roms(self) -> list[Rom]:
        meaning = "R G B of each node, with red changing fastest and blue slowest"
        if self.nodes.min() < 0 or self.nodes.max() > self.output.maximum:
            return [Rom("", self.nodes.T, 32, tuple("RGB"), f"{meaning}; signed", is_signed=True)]
        return [Rom("", self.nodes.T, self.output.bits, tuple("RGB"), meaning)]

    def parameters(self) -> dict[str, int | float]:
        return {"SIDE": self.side}
