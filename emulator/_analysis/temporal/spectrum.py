"""Finds the components of a sampled waveform, wherever it was cut and whatever its noise.

The samples are weighted by a window that fades out towards both ends. A component then makes one
narrow hill in the spectrum, whose power gives its amplitude and whose centre gives its frequency.
Frequencies here are in periods over the whole trace, which is also the number of the FFT's bin.
"""

from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array

_NUTTALL = (0.355768, -0.487396, 0.144232, -0.012604)
_CLEAR_OF_NOISE = 5.5
"""White noise exceeds its median amplitude by this factor in under one bin of a billion."""
_FAINTEST = 1e-9
_WANDER = 0.001
"""Hills that lie within this share of each other's frequency come from one wandering oscillator."""


def window(places: Array) -> Array:
    """Return Nuttall's window at places from 0 to 1. What it leaks is 93 dB down, or more."""
    return sum((a * np.cos(2 * np.pi * n * places) for n, a in enumerate(_NUTTALL)), np.zeros(()))


@dataclass(frozen=True, eq=False)
class Spectrum:
    periods: Array
    """The frequency of each component, in rising order. Those of the noise are among them."""
    amplitudes: Array
    is_clear: Array
    """Whether each component stands out of the noise."""
    noise: float
    """The standard deviation of the white noise in a sample."""
    expected: Array
    """The level that the clear components lead one to expect at each sample.

    It owes nothing to that sample's own noise. It is rough towards the ends of the trace.
    """


def spectrum_of(levels: Array, highest: float) -> Spectrum:
    """`levels` are even samples whose weighted mean is 1. Nothing above `highest` counts."""
    count = len(levels)
    weights = window(np.arange(count) / count)
    energy, weighted = (weights**2).sum(), weights * (levels - 1)
    bins = np.fft.rfft(weighted)
    power = np.abs(bins) ** 2 + 1e-60
    floor = float(np.median(power))
    stands_out = power > max(_CLEAR_OF_NOISE**2 * floor, (_FAINTEST * count) ** 2)

    valleys = np.flatnonzero((power[1:-1] < power[:-2]) & (power[1:-1] <= power[2:])) + 1
    starts = np.append(0, valleys)
    hills = np.add.reduceat(power, starts)
    periods = np.add.reduceat(power * np.arange(len(power)), starts) / hills
    is_clear = np.logical_or.reduceat(stands_out, starts)
    _join_wandering(periods, hills, is_clear & (periods <= highest))

    is_kept = np.convolve(stands_out, np.ones(5))[2:-2] > 0  # This takes in each hill's foot.
    own_share = min(is_kept.mean(), 0.9)
    filtered = (np.fft.irfft(bins * is_kept, count) - own_share * weighted) / (1 - own_share)
    return Spectrum(
        periods,
        2 * np.sqrt(hills / (count * energy)),
        is_clear & (hills > 0),
        float(np.sqrt(floor / np.log(2) / energy)),
        1 + filtered / np.maximum(weights, 1e-3),
    )


def _join_wandering(periods: Array, hills: Array, may_grow: Array) -> None:
    """Give each hill that may grow the power of its close neighbours, the strongest hill first."""
    firsts, lasts = (np.searchsorted(periods, periods * (1 + side * _WANDER)) for side in (-1, 1))
    crowded, power = np.flatnonzero(may_grow & (lasts - firsts > 1)), hills.copy()
    for index in crowded[np.argsort(-hills[crowded])]:
        if power[index]:
            near = slice(firsts[index], lasts[index])
            hills[near] -= power[near]
            hills[index], power[near] = power[near].sum(), 0
