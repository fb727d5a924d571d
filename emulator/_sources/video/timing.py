"""Recovering the exact times of a video's frames from its rounded timestamps.

Matroska stores 1/60 s as 17 ms, which would show that frame one panel frame late. A copy into
another container keeps the 17 ms, even if its ticks are finer. So we search the first timestamps
for the frame rate that they were rounded from.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from statistics import median_low

_MILLISECOND = Fraction(1, 1000)
_QUICKTIME_TICK = Fraction(1, 600)
_MAX_JITTER = _MILLISECOND + _QUICKTIME_TICK
"""The largest error that rounding to both of those ticks, one after the other, can leave."""
_NTSC = Fraction(1000, 1001)


@dataclass(frozen=True)
class FrameGrid:
    """The regular times at which frames are expected to begin. All values are in seconds."""

    period: Fraction
    tolerance: Fraction | None
    """A time this close to a multiple of the period is snapped to it. None if the rate varies."""
    lead: Fraction = Fraction(0)
    """A time that is not snapped may have been rounded up by this much, which is subtracted."""

    def unrounded(self, time: Fraction) -> Fraction:
        nominal = round(time / self.period) * self.period
        if self.tolerance is not None and abs(time - nominal) <= self.tolerance:
            return nominal
        return max(time - self.lead, Fraction(0))

    def length(self, stated: Fraction) -> Fraction:
        """Return the length of a last frame: one period, unless it clearly states another."""
        error = 2 * (self.tolerance or self.lead)
        return self.period if stated <= 0 or abs(stated - self.period) <= error else stated


def fit_grid(
    stamps: Sequence[int], tick: Fraction, nominal: Fraction, average: Fraction | None
) -> FrameGrid:
    """Fit a grid to the first timestamps, which may be in any order.

    `tick` is the timestamps' unit in seconds. `nominal` and `average` are the two frame rates that
    FFmpeg reports.
    """
    if tick > _QUICKTIME_TICK:  # Such coarse ticks count frames, as in AVI.
        return FrameGrid(1 / nominal, tick / 2)
    first = min(stamps, default=0)
    ticks = sorted({stamp - first for stamp in stamps})
    was_in_milliseconds = tick < _MILLISECOND and _spread(ticks, tick, _MILLISECOND) <= tick
    quantum = _MILLISECOND if was_in_milliseconds else tick
    estimate = _estimated_rate(ticks, tick) if len(ticks) > 1 else nominal
    rates = list(_likely_rates(estimate, nominal, average))
    # The first timestamp is rounded too, so another can be a whole quantum from its place.
    for tolerance in (quantum + tick if was_in_milliseconds else tick, _MAX_JITTER):
        for rate in rates:
            if tolerance < 1 / rate / 2 and _spread(ticks, tick, 1 / rate) <= tolerance:
                return FrameGrid(1 / rate, tolerance, quantum / 2)
    # The rate varies or is near that of the ticks, which FFmpeg also reports when it finds none.
    if nominal == estimate or (_is_standard(nominal) and 1 / nominal > 4 * quantum):
        return FrameGrid(1 / nominal, quantum / 2, quantum / 2)
    return FrameGrid(1 / estimate, None, quantum / 2)


def _spread(ticks: Sequence[int], tick: Fraction, period: Fraction) -> Fraction:
    """Return the range of the times' offsets from the nearest multiples of `period`, in seconds."""
    numerator, denominator = (period / tick).as_integer_ratio()
    errors = [(count * denominator + numerator // 2) % numerator for count in ticks] or [0]
    return (max(errors) - min(errors)) * tick / denominator


def _estimated_rate(ticks: Sequence[int], tick: Fraction) -> Fraction:
    """Estimate the frame rate. A gap where frames were dropped counts as several periods."""
    gaps = [later - earlier for earlier, later in pairwise(ticks)]
    median = median_low(gaps)
    usual = [gap for gap in gaps if abs(gap - median) <= median / 2]
    period = sum(usual) / len(usual)
    return max(sum(round(gap / period) for gap in gaps), 1) / (ticks[-1] * tick)


def _likely_rates(
    estimate: Fraction, nominal: Fraction, average: Fraction | None
) -> Iterator[Fraction]:
    """Yield candidate frame rates, the likeliest first, because a short clip fits several."""
    is_near = abs(nominal - estimate) < estimate / 10
    if is_near and (_is_standard(nominal) or (nominal == average and nominal.denominator <= 4)):
        yield nominal
    if estimate >= 1:
        yield Fraction(round(estimate))
        yield round(estimate / _NTSC) * _NTSC
    if is_near:
        yield nominal
    yield max(estimate.limit_denominator(4), Fraction(1, 4))


def _is_standard(rate: Fraction) -> bool:
    return rate.denominator == 1 or (rate / _NTSC).denominator == 1
