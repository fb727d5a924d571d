"""Estimates the monitor's refresh rate, and the missed refreshes, from the times of swaps.

No single interval can be trusted. A thread wakes late, some drivers return from swaps in uneven
pairs, and others queue a few frames and return at once until the queue is full.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean, median

SAME_RATE = 0.03
"""Periods within this share of each other are taken to be the same."""

_LONGEST_PERIOD_SECONDS = 0.05
"""Slower swaps mean that the system throttles the window, since no monitor is so slow."""
_MIN_PAIRS = 6
_MAX_QUEUE = 4
_SETTLING_SWAPS = 8
_PHASE_GAIN = 0.05


@dataclass(frozen=True)
class Swap:
    drawing: float
    """The seconds from the return of the previous swap to the call of this one."""
    waiting: float
    """The seconds spent inside the call."""

    @property
    def interval(self) -> float:
        return self.drawing + self.waiting


def has_blocked(first: Swap, second: Swap) -> bool:
    """Return whether two successive swaps spent over a tenth of their time waiting."""
    return first.waiting + second.waiting > 0.1 * (first.interval + second.interval)


def typical_interval(pairs: Iterable[tuple[Swap, Swap]]) -> float | None:
    """Return the mean seconds between swaps without stalls and bursts, or None from too few.

    The swaps are taken in pairs, because one late wake-up lengthens one interval and shortens the
    next.
    """
    spans = sorted((first.interval + second.interval) / 2 for first, second in pairs)
    if len(spans) < _MIN_PAIRS:
        return None
    seed = spans[len(spans) // 3]
    centre = median(span for span in spans if abs(span - seed) <= 0.35 * seed)
    return fmean(span for span in spans if abs(span - centre) <= 0.3 * centre)


def refresh_period(swaps: Iterable[Swap], expected: float) -> float | None:
    """Return the monitor's period in seconds, or None if the swaps do not reveal it.

    Slow drawing also makes swaps rare. So only swaps that followed quick drawing can show that the
    period is longer than `expected`.
    """
    pairs = [pair for pair in pairwise(swaps) if has_blocked(*pair)]
    prompt = [pair for pair in pairs if max(each.drawing for each in pair) < expected / 2]
    is_prompt = 2 * len(prompt) > len(pairs)
    if not (typical := typical_interval(prompt if is_prompt else pairs)):
        return None
    if is_prompt or typical < expected:
        return typical if typical < _LONGEST_PERIOD_SECONDS else None
    period = typical / round(typical / expected)
    return period if abs(period / expected - 1) < SAME_RATE else None


class DropCounter:
    """Counts the whole periods by which the swaps have fallen behind the monitor's refreshes.

    A late swap counts as dropped at first. If later swaps make up for it, the driver's queue has
    hidden the delay, and the count goes down again.
    """

    def __init__(self) -> None:
        self._lags = (0.0, 0.0)
        """How late the last two swaps were, in periods, less the periods already counted."""
        self._settled = self._behind = self._most_behind = self._steady_swaps = 0

    @property
    def dropped(self) -> int:
        return self._settled + max(0, self._behind, self._most_behind - _MAX_QUEUE)

    @property
    def has_lost_vsync(self) -> bool:
        """Whether the swaps have run further ahead of the monitor than any queue allows."""
        return self._most_behind - self._behind > 2 * _MAX_QUEUE

    def add(self, periods: float, is_blocked: bool, paused: bool) -> None:
        """Count a swap that came `periods` refresh periods after the previous one."""
        lags = (self._lags[1], self._lags[1] + periods - 1)
        step = round(lag := min(lags))
        # Swaps that block are in phase with the monitor, so what is left over is our own drift.
        shift = step + (_PHASE_GAIN * (lag - step) if is_blocked else 0)
        self._lags = (lags[0] - shift, lags[1] - shift)
        self._behind += min(step, 0) if paused else step
        self._most_behind = max(self._most_behind, self._behind)
        self._steady_swaps = self._steady_swaps + 1 if is_blocked and not step else 0
        if self._steady_swaps >= _SETTLING_SWAPS:  # The queue is full again.
            self._settled, self._behind, self._most_behind = self.dropped, 0, 0
