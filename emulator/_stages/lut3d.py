"""lut3d: a colour cube, with tetrahedral interpolation in integers."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from emulator._base.arrays import Array, rounded, rounded_ratio
from emulator._base.coords import per_channel
from emulator._base.fields import Whole, whole
from emulator._formats.cube import read_cube_3d
from emulator._stages.stage import CodeFormat, Context, Rom, Site, Stage, StageSection, StageShader


class Lut3dSection(StageSection):
    TYPE = "lut3d"
    FILE_KEYS = ("file",)

    file: Annotated[Path, Field(description="the name of a 3D .cube file, in quotes")]
    bits: Annotated[Whole | None, whole(1, 16)] = None

    def output_format(self, arriving: CodeFormat, panel_bits: int) -> CodeFormat:
        return replace(arriving, bits=self.bits or arriving.bits)

    def build(self, site: Site) -> Stage:
        cube = site.read("file", read_cube_3d, self.file)
        nodes = rounded(site.output.maximum * np.clip(cube.reshape(-1, 3).T, 0, 1))
        return Lut3d(site, len(cube), nodes, mixes_channels=True)


@dataclass(frozen=True, eq=False)
class Lut3d(Stage):
    side: int
    nodes: Array
    """(3, side³) codes, with red changing fastest."""

    def apply(self, codes: Array, context: Context) -> Array:
        top, strides = self.input.maximum, self.side ** np.arange(3)
        scaled = codes[:3] * (self.side - 1)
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
        return rounded_ratio(np.concatenate([total, codes[3:] * self.output.maximum]), top)

    def shader(self) -> StageShader:
        return StageShader("lut3d.glsl", self.parameters(), self.tables())

    def tables(self) -> dict[str, Array]:
        return {"nodes": self.nodes}

    def roms(self) -> list[Rom]:
        meaning = "R G B of each node, with red changing fastest and blue slowest"
        return [Rom("", self.nodes.T, self.output.bits, tuple("RGB"), meaning)]

    def parameters(self) -> dict[str, int | float]:
        return {"SIDE": self.side}
