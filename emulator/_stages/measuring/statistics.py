"""statistics: the largest, the smallest and the mean value in each zone of the picture."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from emulator._base.arrays import Array
from emulator._base.glsl_values import Constant
from emulator._base.picture import Size
from emulator._stages.buffers import GRID_RULE, BufferFormat, Grid
from emulator._stages.measuring.value import Measuring, MeasuringSection, value_constants
from emulator._stages.shader import ShaderStep, StageShader
from emulator._stages.stage import FrameContext, Stage, StageContext

_FEW_COLUMNS = 16
"""With fewer columns of zones, four fragments share a zone's row, to keep the renderer busy."""


class StatisticsSection(MeasuringSection):
    TYPE = "statistics"
    VALUE_MEANINGS = ("the largest", "the smallest", "the mean", "the number of pixels")

    size: Annotated[Grid, Field(description=GRID_RULE)] = (1, 1)

    def buffer_format(self, context: StageContext) -> BufferFormat:
        return BufferFormat(self.size)

    def build(self, context: StageContext) -> Stage:
        reads = self.buffers_read(context)
        shader = StageShader(
            "statistics_rows.glsl", _constants(self.size) | value_constants(self.of)
        )
        step = ShaderStep(shader, partial(_row_cells, self.size), reads_codes=not reads)
        return Statistics(context, self.of, self.size, reads=reads, steps=(step,), tile=None)


@dataclass(frozen=True, eq=False)
class Statistics(Measuring):
    zones: Size

    def apply(self, codes: Array, context: FrameContext) -> Array:
        values, (columns, rows) = self.values(codes, context), self.zones
        # These list only the zones that have pixels, each with its first pixel and their number.
        down, tops, heights = _occupied_zones(rows, values.shape[0])
        across, lefts, widths = _occupied_zones(columns, values.shape[1])
        largest, smallest, sums = (
            combine.reduceat(combine.reduceat(values, lefts, axis=1), tops, axis=0)
            for combine in (np.maximum, np.minimum, np.add)
        )
        counts, cells = np.outer(heights, widths), np.zeros((rows, columns, 4), np.int64)
        cells[np.ix_(down, across)] = np.dstack([largest, smallest, sums // counts, counts])
        return cells

    def shader(self) -> StageShader:
        return StageShader("statistics.glsl", _constants(self.zones))


def _occupied_zones(zones: int, pixels: int) -> tuple[Array, Array, Array]:
    return np.unique(np.arange(pixels) * zones // pixels, return_index=True, return_counts=True)


def _parts(zones: Size) -> int:
    return 4 if zones[0] < _FEW_COLUMNS else 1


def _constants(zones: Size) -> dict[str, Constant]:
    return {"ZONES": zones, "PARTS": _parts(zones)}


def _row_cells(zones: Size, picture: Size) -> Size:
    return min(zones[0], picture[0]) * _parts(zones), picture[1]
