"""estimate: writes the backlight that `compensate` assumes at each pixel, for users' stages."""

from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array
from emulator._stages.backlight.estimator import FULL_ESTIMATE, Estimating
from emulator._stages.buffers import BufferFormat
from emulator._stages.shader import StageShader
from emulator._stages.stage import FrameContext, Stage, StageContext, StageSection


class EstimateSection(StageSection):
    TYPE = "estimate"
    VALUE_MEANINGS = ("the estimate of the backlight",)
    SINCE_FORMAT = 3

    @property
    def writes_buffer(self) -> bool:
        return True

    def buffer_format(self, context: StageContext) -> BufferFormat:
        return BufferFormat(None, (FULL_ESTIMATE, 0, 0, 0))

    def build(self, context: StageContext) -> Stage:
        return Estimate.of(context)


@dataclass(frozen=True, eq=False)
class Estimate(Estimating):
    def apply(self, codes: Array, context: FrameContext) -> Array:
        return np.pad(self.estimate(codes, context)[..., np.newaxis], ((0, 0), (0, 0), (0, 3)))

    def shader(self) -> StageShader | None:
        if self.estimator is None:
            return self.neutral().shader()
        return StageShader("estimate.glsl", self.estimator.constants())
