"""Exact integrals of a waveform that runs in straight lines between points.

The times never fall, and two points with the same time are a step. The waveform repeats from its
last point on.
"""

import numpy as np

from emulator._base.arrays import Array

_SERIES_TERMS = 16
_SHORTEST_LINE = 1e-11
"""A line that takes less than this share of the period is taken as a step."""


def mean_level(times: Array, levels: Array) -> float:
    return float(np.trapezoid(levels, times) / (times[-1] - times[0]))


def flicker_index(times: Array, levels: Array) -> float:
    excess = levels - mean_level(times, levels)
    above, size = excess.clip(0), np.abs(excess)
    heights, spans = above[:-1] + above[1:], size[:-1] + size[1:]
    areas = np.diff(times) * heights**2 / np.where(spans > 0, 2 * spans, 1)
    return float(areas.sum() / np.trapezoid(levels, times))


def coefficients(times: Array, levels: Array, count: int) -> Array:
    """Return the complex Fourier coefficients of the harmonics 1 to `count`.

    Differentiating twice leaves only impulses, where the level steps and where its slope changes.
    """
    phases = (times - times[0]) / (times[-1] - times[0])
    widths, rises = np.diff(phases), np.diff(levels)
    is_step = widths < _SHORTEST_LINE
    slopes = np.where(is_step, 0, rises / np.maximum(widths, _SHORTEST_LINE))
    has_step = np.append(is_step, True)
    steps = np.append(rises, levels[0] - levels[-1])[has_step]
    turns = 2j * np.pi * np.arange(1, count + 1)
    bends = _transform(phases, np.diff(slopes, prepend=0, append=0), count)
    return _transform(phases[has_step], steps, count) / turns + bends / turns**2


def _transform(phases: Array, impulses: Array, count: int) -> Array:
    """Return the sum of impulse × exp(−2πi × n × phase), for n from 1 to `count`.

    Each impulse is moved to an even grid for the FFT, and a Taylor series makes up for the move.
    """
    size = 1 << (2 * count).bit_length()
    nearest = np.round(phases * size)
    cells, offsets = nearest.astype(int) % size, phases * size - nearest
    turns = -2j * np.pi * np.arange(1, count + 1) / size
    total, factors = np.zeros(count, complex), np.ones(count, complex)
    for power in range(1, _SERIES_TERMS + 1):
        total += factors * np.fft.rfft(np.bincount(cells, impulses, size))[1 : count + 1]
        impulses, factors = impulses * offsets, factors * turns / power
    return total
