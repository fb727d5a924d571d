"""Least squares for residuals that are quicker to work out for many sets of parameters at once."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from emulator._base.arrays import Array

_RELATIVE_STEP = np.finfo(float).eps ** 0.5
_BATCH_VALUES = 1 << 15
"""About how many residuals are worked out at once. More would not stay in the CPU's cache."""


def solve(
    residuals: Callable[[Array], Array], start: Array, reach: float = np.inf, **options: Any
) -> Any:
    """Return scipy's result for the best parameters that lie within `reach` of `start`.

    `residuals` maps (sets, parameters) to (sets, residuals). The slopes are the same forward
    differences that scipy would take, but it would ask for one set at a time.
    """
    low, high = start - reach, start + reach

    def of_one(parameters: Array) -> Array:
        found: Array = residuals(parameters[np.newaxis])[0]
        return found

    batch = max(1, _BATCH_VALUES // len(of_one(start)))

    def slopes(parameters: Array) -> Array:
        steps = _RELATIVE_STEP * np.where(parameters >= 0, 1, -1) * np.abs(parameters).clip(1)
        steps[(parameters + steps < low) | (parameters + steps > high)] *= -1
        sets = np.vstack([parameters, parameters + np.diag(steps)])
        found = np.vstack([residuals(sets[at : at + batch]) for at in range(0, len(sets), batch)])
        return (found[1:] - found[0]).T / (sets[1:].diagonal() - parameters)

    return least_squares(of_one, start, slopes, (low, high), **options)


def side_by_side(*terms: Array) -> Array:
    """Join terms of (sets, ...) into (sets, residuals)."""
    return np.hstack([term.reshape(len(term), -1) for term in terms])
