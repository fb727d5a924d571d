"""Decides when frames are shown, and measures the rate and the dropped frames.

Frames are paced by vsync if the swap is found to wait for the monitor, and by the clock otherwise.
The clock and the swap are passed in, so that tests can simulate a driver.
"""

import math
import os
import time
from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice, pairwise
from statistics import fmean, median
from typing import Literal, Protocol

from emulator._viewer.platform.monitors import refreshes_per_frame
from emulator._viewer.platform.swaps import (
    SAME_RATE,
    DropCounter,
    Swap,
    has_blocked,
    refresh_period,
    typical_interval,
)

_DROPPED_AFTER_PERIODS = 1.2
"""When pacing by the clock, a frame that takes more periods is dropped, as in PsychoPy."""
_SPIN_SECONDS = 0.02
"""A spinning wait stays awake for this long before its deadline."""
_SPIN_WAIT_SECONDS = 10
"""For this long after a dropped frame, pacing by the clock spins instead of sleeping."""
_WARM_UP_SWAPS = 5
"""This many swaps fill a driver's queue, and are left out of a measurement."""
_PROBE_SWAPS = 12
_MEASURING_SECONDS = 0.6
_MAX_CALIBRATION_SECONDS = 2
_REVIEW_EVERY_SECONDS = 0.5
_FIRST_RETRY_SECONDS = 1.0
_KEPT_SWAPS = 480
_RECENT_SWAPS = 120
_BLOCKING_SECONDS = 0.0005
"""A swap counts as waiting if it takes 1.5 times as long as before, plus this margin."""


class SwapChain(Protocol):
    def swap(self, wait: bool) -> None:
        """Show what was drawn. With `wait`, return only once the GL has done it."""

    def set_vsync(self, on: bool) -> None: ...


class Clock(Protocol):
    def perf_counter(self) -> float: ...

    def wait_until(self, moment: float, spin_wait: bool) -> None: ...


class SystemClock:
    perf_counter = staticmethod(time.perf_counter)

    def wait_until(self, moment: float, spin_wait: bool) -> None:
        """Wait until a time. Spinning costs a core, but a busy virtual machine oversleeps."""
        time.sleep(max(0, moment - time.perf_counter() - _SPIN_SECONDS * spin_wait))
        while time.perf_counter() < moment:
            getattr(os, "sched_yield", lambda: time.sleep(0))()


class Pacer:
    def __init__(self, display: SwapChain, clock: Clock, panel_hz: float, unpaced: bool) -> None:
        self._display, self._clock, self.panel_hz = display, clock, panel_hz
        self.method: Literal["vsync", "clock", "unpaced"] = "unpaced" if unpaced else "clock"
        self.monitor_hz: float | None = None
        """The measured refresh rate. It is None unless the swap waits for the monitor."""
        self.seconds = 0.0
        """The total time from swap to swap, without the time spent calibrating."""
        self._reported_hz = 0
        self._redraw: Callable[[], None] = lambda: None
        self._swaps: deque[Swap] = deque(maxlen=_KEPT_SWAPS)
        self._counter, self._dropped_before, self._held = DropCounter(), 0, 0
        self._swapped_at = self._deadline = self._review_at = clock.perf_counter()
        self._spin_until = -math.inf
        self._expects_vsync = False
        """Whether vsync was lost or may have been missed, so that it is worth looking again."""
        self._free_wait = 0.0
        """The seconds that a swap took when it was last found not to wait for the monitor."""
        self._retry_at, self._retry_seconds = -math.inf, _FIRST_RETRY_SECONDS

    @property
    def dropped(self) -> int:
        return self._dropped_before + self._counter.dropped

    @property
    def hold(self) -> int:
        """The number of swaps that each panel frame lasts."""
        return (self.monitor_hz and refreshes_per_frame(self.monitor_hz, self.panel_hz)) or 1

    @property
    def frame_length(self) -> float:
        """How long a frame is shown, in panel periods. It is 1 if the monitor's rate fits."""
        if self.monitor_hz and not refreshes_per_frame(self.monitor_hz, self.panel_hz):
            return self.panel_hz / self.monitor_hz
        return 1

    @property
    def recent_rate(self) -> float | None:
        """The panel frames a second over the latest swaps, or None until there are enough."""
        if len(self._swaps) < _PROBE_SWAPS:
            return None
        return 1 / fmean(swap.interval for swap in self._last(_RECENT_SWAPS)) / self.hold

    @property
    def warning(self) -> str | None:
        if self.method == "clock":
            return "No vsync: frames are paced by the clock, and may tear."
        if self.frame_length != 1:
            return (
                f"The monitor runs at {self.monitor_hz:.0f} Hz, no multiple of the panel's "
                f"{self.panel_hz:g} Hz: the panel runs at the monitor's rate, and "
                "flickers differently."
            )
        return None

    def calibrate(self, reported_hz: int, redraw: Callable[[], None]) -> None:
        """Find out whether the swap waits for the monitor. A driver may ignore a vsync request.

        `redraw` draws the current frame again. It is kept, to calibrate again if the timing of the
        swaps changes.
        """
        self._reported_hz, self._redraw = reported_hz, redraw
        self._retry_seconds = _FIRST_RETRY_SECONDS
        self._calibrate()

    def present(self, paused: bool = False) -> bool:
        """Swap at the right time. Return whether that was the last refresh of a panel frame.

        While the picture is `paused`, a late swap does not count as a dropped frame.
        """
        if self.method == "clock":
            self._deadline += 1 / self.panel_hz
            self._clock.wait_until(self._deadline, spin_wait=self._deadline < self._spin_until)
        self._swaps.append(swap := self._swap())
        self.seconds += swap.interval
        if self.method == "clock":
            self._check_deadline(swap, paused)
            self._look_for_vsync()
        elif self.monitor_hz:
            is_blocked = len(self._swaps) < 2 or has_blocked(self._swaps[-2], swap)
            self._counter.add(swap.interval * self.monitor_hz, is_blocked, paused)
            if self._counter.has_lost_vsync:
                self._expects_vsync, self._free_wait = True, 0
                self._restart(None)
            elif self._swapped_at >= self._review_at:
                self._review(self.monitor_hz)
        self._held = (self._held + 1) % self.hold
        return self._held == 0

    def skip(self) -> None:
        """Account for time in which there was nothing to show, as in a minimised window."""
        now = self._clock.perf_counter()
        self.seconds += now - self._swapped_at
        self._swapped_at = self._deadline = now

    def _check_deadline(self, swap: Swap, paused: bool) -> None:
        """Count the frames that this swap dropped, when pacing by the clock."""
        # Two delays do not count as being late: the time that every swap takes, and the wait for
        # a refresh if vsync has come back.
        excused = min(swap.waiting, 2 / self.panel_hz) if self._expects_vsync else 0
        on_time = self._swapped_at - max(excused, min(s.waiting for s in self._last(_PROBE_SWAPS)))
        periods = swap.interval * self.panel_hz
        if periods - excused * self.panel_hz > _DROPPED_AFTER_PERIODS:
            # The deadline moves, so that later frames do not hurry to catch up.
            lost, self._deadline = max(1, round(periods) - 1), on_time
        elif (on_time - self._deadline) * self.panel_hz >= 1:  # Small delays have added up.
            lost, self._deadline = 1, self._deadline + 1 / self.panel_hz
        else:
            return
        self._dropped_before += 0 if paused else lost
        self._spin_until = self._swapped_at + _SPIN_WAIT_SECONDS

    def _look_for_vsync(self) -> None:
        """Calibrate again if the swaps have begun to wait, or if another try is due."""
        if len(self._swaps) < _PROBE_SWAPS or not (self._expects_vsync or self._reported_hz):
            return
        waiting = median(swap.waiting for swap in self._last(_WARM_UP_SWAPS + 1))
        is_due = self._expects_vsync and self._swapped_at >= self._retry_at
        if is_due or _waits_longer(waiting, self._free_wait):
            self._calibrate()
            # If that was a false alarm, the same wait must not raise it again.
            self._free_wait = max(self._free_wait, waiting)

    def _review(self, believed_hz: float) -> None:
        """Refine the measured refresh rate, or calibrate again if the swaps no longer fit it."""
        self._review_at = self._swapped_at + _REVIEW_EVERY_SECONDS
        period = refresh_period(self._swaps, 1 / believed_hz)
        if period and abs(period * believed_hz - 1) < SAME_RATE:
            self.monitor_hz = 1 / period
        elif period and self._swapped_at >= self._retry_at:
            self._calibrate()

    def _calibrate(self) -> None:
        self._display.set_vsync(False)
        period = None if self.method == "unpaced" else self._measured_period()
        self._redraw()
        self._swap()
        self._restart(period)
        self._retry_at = self._swapped_at + self._retry_seconds
        self._retry_seconds *= 2

    def _measured_period(self) -> float | None:
        """Return the monitor's period in seconds, or None if the swap does not wait for it."""
        free = self._timed_swaps(0)
        self._display.set_vsync(True)
        synced = self._timed_swaps(0)
        expected = 1 / (self._reported_hz or self.panel_hz)
        free_wait = median(swap.waiting for swap in free)

        def waits() -> bool:
            pairs = pairwise(swap.waiting for swap in synced)
            return _waits_longer(median(sum(pair) / 2 for pair in pairs), free_wait)

        typical = typical_interval(pairwise(synced)) or math.inf
        if waits() or (self._reported_hz and typical > 0.75 * expected):
            synced += self._timed_swaps(_MEASURING_SECONDS, warm_up=0)
            period = refresh_period(synced, expected)
            # A compositor may wait even with vsync off. Then the only sign of vsync is that the
            # swaps come at the reported rate.
            is_as_reported = period and abs(period * self._reported_hz - 1) < SAME_RATE
            if period and (waits() or is_as_reported):
                return period
        # Drawing that is slower than the monitor never fills the driver's queue, so the swaps do
        # not wait even with vsync. In that case we measure again later.
        self._expects_vsync |= bool(self._reported_hz) and typical > expected
        self._free_wait = median(swap.waiting for swap in synced)
        return None

    def _timed_swaps(self, seconds: float, warm_up: int = _WARM_UP_SWAPS) -> list[Swap]:
        """Time some swaps, for at least `seconds`, and return those after the warm-up.

        A stall counts only a little towards `seconds`. If the system throttles the window, the
        measurement ends early.
        """
        swaps, give_up_at = list[Swap](), self._clock.perf_counter() + _MAX_CALIBRATION_SECONDS
        while len(swaps) < warm_up + _PROBE_SWAPS or seconds > 0:
            self._redraw()
            swaps.append(self._swap())
            seconds -= min(swaps[-1].interval, 0.05)
            if self._swapped_at > give_up_at and len(swaps) > 1:
                break
        return swaps[min(warm_up, len(swaps) - 2) :]

    def _restart(self, period: float | None) -> None:
        """Start afresh, pacing by vsync at this period, or by the clock if it is None."""
        if self.method != "unpaced":
            self.method, self.monitor_hz = ("vsync", 1 / period) if period else ("clock", None)
        self._dropped_before, self._counter, self._held = self.dropped, DropCounter(), 0
        self._deadline = self._swapped_at - (0 if period else self._free_wait)
        self._review_at = self._swapped_at + 2 * _MEASURING_SECONDS
        self._swaps.clear()

    def _swap(self) -> Swap:
        called_at, before = self._clock.perf_counter(), self._swapped_at
        self._display.swap(self.method != "unpaced")
        self._swapped_at = self._clock.perf_counter()
        return Swap(called_at - before, self._swapped_at - called_at)

    def _last(self, count: int) -> Iterator[Swap]:
        return islice(reversed(self._swaps), count)


def _waits_longer(seconds: float, before: float) -> bool:
    return seconds > 1.5 * before + _BLOCKING_SECONDS
