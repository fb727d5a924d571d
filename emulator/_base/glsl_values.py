"""The values that Python hands to a shader as `#define`s."""

from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array, with_channels

Constant = bool | int | float | str | tuple[int, ...] | tuple[float, ...]
"""A tuple is a vector or a 4 × 3 matrix. A word picks a variant: MAPPING = "toe" defines
MAPPING_TOE."""


@dataclass(frozen=True)
class Code:
    """GLSL text that becomes the body of a macro as it is."""

    text: str


def float_vector(values: Array) -> tuple[float, ...]:
    """A value for each channel as a vec4, or a row of three for each as a mat4x3."""
    return tuple(with_channels(np.asarray(values, float), 4).ravel().tolist())
