"""When a trace's samples were taken, and the evenly spaced samples that stand for them."""

from dataclasses import dataclass

import numpy as np

from emulator._analysis.temporal import polyline
from emulator._base.arrays import Array

_JITTER = 0.01
"""Times that stray from an even grid by this share of a step are on it."""
_MOST_DIGITS = 14
_COARSEST_ROUNDING = 0.02
"""Times that are rounded to more than this share of the trace's length do not tell its rate."""
_COVERED = 0.99


@dataclass(frozen=True, eq=False)
class Sampling:
    places: Array
    """Where each sample lies, from 0 at the trace's start to 1 at its end."""
    shares: Array
    """The share of the trace's length that each sample stands for."""
    seconds: float
    hz: float
    """The sample rate. If it is uneven, the trace has at least this rate for 99% of its length."""
    is_even: bool

    def evened(self, levels: Array) -> Array:
        """Return as many samples of the same waveform, at even times."""
        if self.is_even:
            return levels
        count, steps = len(levels), np.diff(self.places)
        spectrum = polyline.coefficients(self.places, levels, count // 2)
        if steps.all():
            # Straight lines between samples of a smooth waveform weaken its fast parts. A trace
            # that has steps was drawn in straight lines to begin with.
            typical = _quantiles(steps, (np.arange(64) + 0.5) / 64)
            numbers = np.linspace(0, count // 2, 257)
            gains = (np.sinc(np.outer(numbers, typical)) ** 2).mean(axis=1)
            spectrum /= np.interp(np.arange(1, count // 2 + 1), numbers, gains).clip(0.25)
        mean = polyline.mean_level(self.places, levels)
        return count * np.fft.irfft(np.append(mean, spectrum), count)


def sampling_of(times: Array) -> Sampling:
    """`times` are in seconds, and never fall."""
    count = len(times)
    if step := _even_step(times):
        return Sampling(
            np.arange(count) / count, np.full(count, 1 / count), count * step, 1 / step, True
        )
    seconds = float(times[-1] - times[0])
    steps = np.diff(places := (times - times[0]) / seconds)
    shares = (np.append(steps, 0) + np.append(0, steps)) / 2
    return Sampling(
        places, shares, seconds, 1 / float(seconds * _quantiles(steps, _COVERED)), False
    )


def _quantiles(steps: Array, shares: Array | float) -> Array:
    """Return the lengths of step within which these shares of the time lie."""
    return np.quantile(steps, shares, weights=steps, method="inverted_cdf")


def _even_step(times: Array) -> float | None:
    """Return the time between samples, if it is even but for how the times were printed."""
    length, numbers = times[-1] - times[0], np.arange(len(times))
    slack = np.maximum(_rounding(times), _JITTER * length / numbers[-1])
    slack = slack.clip(None, _COARSEST_ROUNDING * length)
    weights = (slack.min() / slack) ** 2
    across, up = (each - np.average(each, weights=weights) for each in (numbers, times - times[0]))
    step = float((weights * across * up).sum() / (weights * across**2).sum())
    return step if (np.abs(up - step * across) <= slack).all() else None


def _rounding(times: Array) -> Array:
    """Return the value of each time's last digit, under fixed decimals or significant digits."""
    sizes = np.abs(times)
    leading = 10 ** np.floor(np.log10(np.where(sizes > 0, sizes, sizes[sizes > 0].min())) + 1e-12)
    found = np.zeros(len(times))
    for first in (np.full(len(times), leading.max()), leading):
        for digits in range(_MOST_DIGITS):
            units = sizes / (last := first / 10**digits)
            if np.abs(units - units.round()).max() < 0.01:
                found = np.maximum(found, last)
                break
    return found
