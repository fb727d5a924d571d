"""histogram: how many pixels have a value in each of several equal ranges."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from emulator._base.arrays import Array
from emulator._base.fields import Whole, whole
from emulator._base.picture import Size
from emulator._stages.buffers import BufferFormat
from emulator._stages.measuring.value import Measuring, MeasuringSection, value_constants
from emulator._stages.shader import ShaderStep, StageShader
from emulator._stages.stage import FrameContext, Stage, StageContext

_RUN_PIXELS = 252
"""The first step counts runs of this many pixels, so that each count fits a byte."""
_BAND_ROWS = 32


class HistogramSection(MeasuringSection):
    TYPE = "histogram"
    VALUE_MEANINGS = ("the bin's count", "the count up to and including the bin")

    bins: Annotated[Whole, whole(2, 1024)] = 32

    def buffer_format(self, context: StageContext) -> BufferFormat:
        return BufferFormat((self.bins, 1))

    def build(self, context: StageContext) -> Stage:
        reads, bits = self.buffers_read(context), self.value_bits(context)
        steps = self._steps(bits, reads_codes=not reads)
        return Histogram(context, self.of, self.bins, bits, reads=reads, steps=steps, tile=None)

    def _steps(self, bits: int, reads_codes: bool) -> tuple[ShaderStep, ...]:
        """OpenGL 3.3 cannot add to a texel of its choice, so each cell looks for its own bins."""
        pages, quads = -(-self.bins // 16), -(-self.bins // 4)
        constants = {"PAGES": pages, "RUN_PIXELS": _RUN_PIXELS, "BAND_ROWS": _BAND_ROWS}
        counting = {"BINS": self.bins, "VALUE_BITS": bits, **constants, **value_constants(self.of)}

        def runs(picture: Size) -> Size:
            return pages * -(-picture[0] // _RUN_PIXELS), picture[1]

        def bands(picture: Size) -> Size:
            return quads, -(-picture[1] // _BAND_ROWS)

        return (
            ShaderStep(StageShader("histogram_runs.glsl", counting), runs, reads_codes),
            ShaderStep(StageShader("histogram_bands.glsl", constants), bands),
            ShaderStep(StageShader("histogram_totals.glsl", constants), lambda _: (quads, 1)),
        )


@dataclass(frozen=True, eq=False)
class Histogram(Measuring):
    bins: int
    value_bits: int

    def apply(self, codes: Array, context: FrameContext) -> Array:
        bins = (self.values(codes, context) * self.bins) >> self.value_bits
        counts, cells = (
            np.bincount(bins.ravel(), minlength=self.bins),
            np.zeros((1, self.bins, 4), int),
        )
        cells[0, :, 0], cells[0, :, 1] = counts, counts.cumsum()
        return cells

    def shader(self) -> StageShader:
        return StageShader("histogram.glsl")

    def parameters(self) -> dict[str, int | float]:
        return {"BINS": self.bins}
