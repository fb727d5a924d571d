"""The array type, and the rounding rule that the whole project uses."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def rounded(values: ArrayLike) -> Array:
    """Round to int64, with halves going up. numpy's own `round` sends them to the even number."""
    return np.asarray(np.floor(np.asarray(values, np.float64) + 0.5), np.int64)


def rounded_ratio(numerator: ArrayLike, denominator: int | Array) -> Array:
    """Divide and round as `rounded` does, but exactly, in integer arithmetic."""
    return (np.asarray(numerator, np.int64) + denominator // 2) // denominator


def with_channels(values: Array, count: int, axis: int = 0) -> Array:
    """Return `count` channels along `axis`, from an array that has one, three or four there.

    A single channel is repeated. Where there are three, W is a copy of G.
    """
    order = {1: [0, 0, 0, 0], 3: [0, 1, 2, 1], 4: [0, 1, 2, 3]}[values.shape[axis]]
    return np.take(values, order[:count], axis)


def code_dtype(maximum: int) -> type[np.uint8] | type[np.uint16]:
    """Return the smallest type that holds the codes from 0 to `maximum`."""
    return np.uint8 if maximum < 256 else np.uint16
