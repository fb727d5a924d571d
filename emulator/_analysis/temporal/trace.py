"""The four figures of a light sensor's trace, or the reason why it cannot give one."""

from dataclasses import dataclass, field

import numpy as np

from emulator._analysis.temporal import polyline
from emulator._analysis.temporal.figures import (
    JEITA_TOP_HZ,
    SVM_TOP_HZ,
    TEMPORAL_FIGURES,
    four_figures,
    harmonic_count,
)
from emulator._analysis.temporal.sampling import sampling_of
from emulator._analysis.temporal.shortfalls import FEWEST_PERIODS, Components, too_few_samples
from emulator._analysis.temporal.spectrum import spectrum_of, window
from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._base.wording import option
from emulator._formats.tables.trace import SensorTrace

_CLOCK_ERROR = 0.001
"""A component up to this share above the end of a figure's range is taken to lie at that end."""
_MIDDLE = 0.3
"""The least and the most level are looked for where the window is above this."""
_OUTLIER, _DOUBT = 6, 4
"""These are in standard deviations of the noise."""
_BELOW_ZERO = 0.05
"""The level may fall this share of its peak below zero, for a sensor's small offset."""


@dataclass(frozen=True, eq=False)
class TraceFindings:
    figures: dict[str, float | None]
    left_out: dict[str, str]
    """The reason for each figure that is None."""
    seconds: float
    sample_hz: float | None
    mean: float
    notes: list[str] = field(default_factory=list)
    extremes: tuple[float, float] | None = None
    """The least and the most level without the noise, in the trace's own unit."""
    noise: float | None = None
    """The standard deviation of the noise, over the mean."""
    main_hz: float | None = None
    hz: Array = field(default_factory=lambda: np.zeros(0))
    contrasts: Array = field(default_factory=lambda: np.zeros(0))
    """The amplitude over the mean at each of `hz`."""


def measure_cycle(trace: SensorTrace) -> TraceFindings:
    """Take the trace as exactly one cycle, in straight lines between points that have no noise."""
    times, seconds = trace.seconds, float(trace.seconds[-1] - trace.seconds[0])
    if (count := harmonic_count(1 / seconds)) > limits.TRACE_SAMPLES:
        raise InputError(f"{trace.name} lasts {seconds:g} s, too long for {option('one_cycle')}.")
    mean = _checked_mean(trace, polyline.mean_level(times, trace.levels))
    levels, notes = trace.levels / mean, list[str]()
    least = _checked_least(trace, levels.min(), levels.max(), mean, notes)
    # A file's times have only so many digits, and 60 Hz must not come out as 60.0000001.
    hz = _within_range(np.arange(1, count + 2) / seconds, 1e-5)
    contrasts = 2 * np.abs(polyline.coefficients(times, levels, len(hz)))
    found = four_figures(least, levels.max(), polyline.flicker_index(times, levels), hz, contrasts)
    return TraceFindings(
        figures={name: float(value) for name, value in found.items()},
        left_out={},
        seconds=seconds,
        sample_hz=None,
        mean=mean,
        notes=notes,
        extremes=(least * mean, levels.max() * mean),
        hz=hz,
        contrasts=contrasts,
    )


def measure_trace(trace: SensorTrace) -> TraceFindings:
    sampling = sampling_of(trace.seconds)
    seconds, fading = sampling.seconds, window(sampling.places)
    if reason := too_few_samples(len(trace.levels), seconds, sampling.hz):
        left_out, mean = dict.fromkeys(TEMPORAL_FIGURES, reason), float(trace.levels.mean())
        return TraceFindings(dict.fromkeys(left_out), left_out, seconds, sampling.hz, mean)

    even = sampling.evened(trace.levels)
    mean = _checked_mean(trace, np.average(even, weights=window(np.arange(len(even)) / len(even))))
    levels, notes = trace.levels / mean, list[str]()
    spectrum = spectrum_of(even / mean, SVM_TOP_HZ * seconds)
    hz = _within_range(spectrum.periods / seconds, _CLOCK_ERROR)
    components = Components(hz, spectrum.amplitudes, spectrum.is_clear, seconds, sampling.hz)
    left_out = components.shortfalls()

    # The expected level only picks the samples, and their own levels are averaged. So neither the
    # noise nor the ringing of a filter widens the swing.
    expected = np.interp(sampling.places, np.arange(len(even)) / len(even), spectrum.expected)
    expected = np.where(np.abs(levels - expected) > _OUTLIER * spectrum.noise, levels, expected)
    is_middle = fading > _MIDDLE
    least, most = _extremes(levels[is_middle], expected[is_middle], spectrum.noise)
    weights = fading * sampling.shares
    index = max(0, np.average((levels - 1) * (expected > 1), weights=weights))
    if not spectrum.is_clear.any() and most - least < _OUTLIER * spectrum.noise:
        least, most, index = 1, 1, 0
    least = _checked_least(trace, least, most, mean, notes)

    found = four_figures(least, most, index, hz, spectrum.amplitudes)
    if not sampling.is_even:
        notes.append("The samples are unevenly spaced, so the rate is that of the wider gaps.")
        if left_out and not np.diff(trace.seconds).all():
            notes.append(
                f"If this is one exact cycle from a simulation, give {option('one_cycle')}."
            )
    if len(left_out) < len(found):
        notes += components.doubts(left_out) + _note_on_ends(levels, is_middle, spectrum.noise)
    return TraceFindings(
        figures={name: None if name in left_out else float(found[name]) for name in found},
        left_out=left_out,
        seconds=seconds,
        sample_hz=sampling.hz,
        mean=mean,
        notes=notes,
        extremes=None if "percent_flicker" in left_out else (least * mean, most * mean),
        noise=spectrum.noise,
        main_hz=components.main_hz(),
        hz=hz[spectrum.periods >= FEWEST_PERIODS],
        contrasts=spectrum.amplitudes[spectrum.periods >= FEWEST_PERIODS],
    )


def _within_range(hz: Array, error: float) -> Array:
    for top in (JEITA_TOP_HZ, SVM_TOP_HZ):
        hz = np.where((hz > top) & (hz <= top * (1 + error)), top, hz)
    return hz


def _extremes(levels: Array, expected: Array, noise: float) -> tuple[float, float]:
    """Return the least and the most level, each the mean of the samples expected to be so.

    More samples have less noise, but reach further down a peak's sides. So the number is chosen
    whose mean is highest after its doubt has been taken off.
    """
    ordered, counts = levels[np.argsort(expected)], np.arange(1, len(levels) + 1)

    def highest(values: Array) -> float:
        means = np.cumsum(values) / counts
        return float(means[np.argmax(means - _DOUBT * noise / np.sqrt(counts))])

    least, most = -highest(-ordered), highest(ordered[::-1])
    return min(least, most), most


def _checked_mean(trace: SensorTrace, mean: float) -> float:
    if mean <= 1e-9 * np.abs(trace.levels).max():
        raise InputError(
            f"{trace.name} has a mean level of {mean:.3g}, but every figure is relative to the "
            "mean light. Record with DC coupling, so that dark is 0 and light is positive."
        )
    return float(mean)


def _checked_least(
    trace: SensorTrace, least: float, most: float, mean: float, notes: list[str]
) -> float:
    """Refuse a level below zero, unless it is slight. `least` and `most` are over the mean."""
    if least == most == 0:
        raise InputError(f"{trace.name} is dark in its middle. Cut it to a part that has light.")
    if least < -_BELOW_ZERO * most:
        raise InputError(
            f"{trace.name} swings from {least * mean:.3g} to {most * mean:.3g}, but light is never "
            "negative. Record with DC coupling, and subtract what the sensor reads in the dark."
        )
    if least < -most / 1000:
        notes.append(
            f"The level falls to {least * mean:.3g}, so the sensor has an offset that makes the "
            "figures a little high. Subtract what it reads in the dark."
        )
    return max(least, 0)


def _note_on_ends(levels: Array, is_middle: Array, noise: float) -> list[str]:
    middle = np.ptp(levels[is_middle])
    if np.ptp(levels) <= 1.2 * middle + _DOUBT * noise + 0.001:
        return []
    return [
        "The level swings further near an end of the trace than in its middle, which counts most. "
        "Cut the trace to a part in which the light repeats."
    ]
