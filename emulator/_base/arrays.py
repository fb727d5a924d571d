"""Array types, and the one rounding rule."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def rounded(values: ArrayLike) -> Array:
    """floor(x + 1/2), as integers. numpy's own `round` sends halves to the even neighbour."""
    return np.asarray(np.floor(np.asarray(values, np.float64) + 0.5), np.int64)


def rounded_ratio(numerator: ArrayLike, denominator: int | Array) -> Array:
    """floor(numerator / denominator + 1/2), without leaving the integers."""
    return (np.asarray(numerator, np.int64) + denominator // 2) // denominator


def with_channels(values: Array, count: int, axis: int = 0) -> Array:
    """One, three or four channels along `axis` as `count` of them. W follows G unless given."""
    order = {1: [0, 0, 0, 0], 3: [0, 1, 2, 1], 4: [0, 1, 2, 3]}[values.shape[axis]]
    return np.take(values, order[:count], axis)


def code_dtype(maximum: int) -> type[np.uint8] | type[np.uint16]:
    return np.uint8 if maximum < 256 else np.uint16
