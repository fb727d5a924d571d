"""Draws one value of a buffer as a heat map. Its range is found on the GPU, and stays there."""

from collections.abc import Sequence
from dataclasses import dataclass

from emulator._base.arrays import Array
from emulator._base.glsl_values import Code
from emulator._base.picture import Size
from emulator._render.gpu.binding import Binding
from emulator._render.gpu.context import Gpu
from emulator._render.gpu.targets import PackedFrame, RenderTarget, TargetSlot
from emulator._render.request import Viewport

HEAT_COLOURS = ((16, 12, 64), (96, 24, 140), (200, 56, 104), (250, 148, 36), (255, 250, 190))
"""From the lowest value to the highest. Each is lighter than the one before, and none is black."""

_BLOCK = 16
_COLOURS = Code(", ".join("vec3({}, {}, {}) / 255.0".format(*each) for each in HEAT_COLOURS))


@dataclass(frozen=True)
class HeatValues:
    """One of the four values of a buffer, or its distance from that of another of the same size."""

    cells: RenderTarget
    value_index: int
    other: RenderTarget | None = None

    def binding(self) -> Binding:
        inputs = {
            "cells": self.cells.textures[0],
            "other_cells": (self.other or self.cells).textures[0],
            "value_index": self.value_index,
        }
        return Binding({"IS_DIFFERENCE": self.other is not None}, inputs)


class HeatScale:
    """The range of values over which the colours are spread. Two maps can share it."""

    def __init__(self, gpu: Gpu) -> None:
        self._gpu, self._ranges = gpu, TargetSlot(gpu)
        self._steps: list[TargetSlot] = []

    @property
    def target(self) -> RenderTarget:
        """It holds the range, which `range_in` can tell from its texels."""
        return self._ranges.sized((2, 1))

    def measure(self, maps: Sequence[HeatValues]) -> None:
        """Find the lowest and the highest value of one map or two."""
        for side, values in enumerate(maps):
            step = 0
            while max(size := values.cells.size) > _BLOCK:
                self._steps += [TargetSlot(self._gpu)] * (step == len(self._steps))
                blocks = self._steps[step].sized((-(-size[0] // _BLOCK), -(-size[1] // _BLOCK)))
                self._reduce(values, step, blocks)
                values, step = HeatValues(blocks, 0), step + 1
            self.target.framebuffer.viewport = (side, 0, 2 - side, 1)
            self._reduce(values, step, self.target)

    def draw(
        self, values: HeatValues, pixels: Size, span: int, view: Viewport, screen: PackedFrame
    ) -> None:
        """Stretch the cells over so many pixels, each `span` columns wide, and draw a viewport."""
        binding = values.binding() | Binding(
            {"HOST_BITS": screen.bits, "COLOURS": _COLOURS, "COLOUR_COUNT": len(HEAT_COLOURS)},
            {
                "ranges": self.target.textures[0],
                "corner": (view.left, view.top),
                "magnified": (span * view.zoom, view.zoom),
                "pixels": pixels,
            },
        )
        self._gpu.draw("heat_map", binding.constants, screen.target.framebuffer, binding.inputs)

    def release(self) -> None:
        for slot in (self._ranges, *self._steps):
            slot.release()

    def _reduce(self, values: HeatValues, step: int, target: RenderTarget) -> None:
        binding = values.binding() | Binding({"BLOCK": _BLOCK, "READS_RANGES": step > 0})
        self._gpu.draw("heat_range", binding.constants, target.framebuffer, binding.inputs)


def range_in(texels: Array, is_difference: bool) -> tuple[int, int]:
    """Return the lowest and the highest value, from the (1, 2, 4) texels of a scale's target."""
    offset = 0 if is_difference else 2**31
    return int(texels[..., 0].min()) - offset, int(texels[..., 1].max()) - offset
