"""When frames are shown, and what was measured about it. The clock and the swap are passed in."""

import os
import time
from collections import deque
from collections.abc import Callable
from itertools import pairwise
from statistics import median
from typing import Literal, Protocol

from emulator._viewer.monitors import refreshes_per_frame

_LATE = 1.2
"""A frame that takes this many periods has been dropped. PsychoPy uses the same threshold."""
_SPIN_SECONDS = 0.02
_SPIN_WAIT_SECONDS = 10
"""For this long after a dropped frame, pacing by the clock does not trust sleep."""
_CALIBRATION_SWAPS = 12
_RECENT_SWAPS = 120
_MAX_EARLY_SWAPS = 8
"""This many swaps in a row that return early mean that vsync is gone, as in a hidden window."""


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
        """Staying awake costs a core, but a busy virtual machine wakes a sleeper late."""
        time.sleep(max(0, moment - time.perf_counter() - _SPIN_SECONDS * spin_wait))
        while time.perf_counter() < moment:
            getattr(os, "sched_yield", lambda: time.sleep(0))()


class Pacer:
    def __init__(self, display: SwapChain, clock: Clock, panel_hz: float, unpaced: bool) -> None:
        self._display, self._clock, self.panel_hz = display, clock, panel_hz
        self.method: Literal["vsync", "clock", "unpaced"] = "unpaced" if unpaced else "clock"
        self.monitor_hz: float | None = None
        """Measured, and known only where the swap waits for the monitor."""
        self.dropped = 0
        self.seconds = 0.0
        """From swap to swap, added up. Calibration is left out."""
        self._recent: deque[float] = deque(maxlen=_RECENT_SWAPS)
        self._deadline, self._held, self._early_swaps = 0.0, 0, 0
        self._spin_until = float("-inf")

    @property
    def hold(self) -> int:
        """The swaps that each panel frame lasts."""
        return (self.monitor_hz and refreshes_per_frame(self.monitor_hz, self.panel_hz)) or 1

    @property
    def recent_rate(self) -> float | None:
        """Panel frames a second over the last swaps; None until there are enough of them."""
        if len(self._recent) <= _CALIBRATION_SWAPS:
            return None
        return (len(self._recent) - 1) / (self._recent[-1] - self._recent[0]) / self.hold

    @property
    def warning(self) -> str | None:
        if self.method == "clock":
            return "No vsync: frames are paced by the clock, and may tear."
        if self.monitor_hz and not refreshes_per_frame(self.monitor_hz, self.panel_hz):
            return (
                f"The monitor runs at {self.monitor_hz:.2f} Hz, no multiple of the panel's "
                f"{self.panel_hz:g} Hz: the panel runs at the monitor's rate, and "
                "flickers differently."
            )
        return None

    def calibrate(self, reported_hz: int, redraw: Callable[[], None]) -> None:
        """Find out whether the swap waits for the monitor. Asking for vsync does not make it so."""
        if self.method == "unpaced":
            self._display.set_vsync(False)
        else:
            synced = self._swap_interval(redraw, vsync=True)
            if not (waits := abs(synced * reported_hz - 1) < 0.025):
                free = self._swap_interval(redraw, vsync=False)
                # Once more, in case the machine was only busy the first time.
                synced = min(synced, self._swap_interval(redraw, vsync=True))
                waits = synced > 1.5 * free + 0.002 or abs(synced * reported_hz - 1) < 0.025
            self._display.set_vsync(waits)
            self.method, self.monitor_hz = ("vsync", 1 / synced) if waits else ("clock", None)
        redraw()
        self._display.swap(True)
        self._recent.clear()
        self._recent.append(now := self._clock.perf_counter())
        self._deadline, self._held, self._early_swaps = now, 0, 0

    def present(self, paused: bool = False) -> bool:
        """Swap, at the right time. True if that was the last refresh of a panel frame."""
        period = 1 / (self.monitor_hz or self.panel_hz)
        if self.method == "clock":
            self._deadline += period
            self._clock.wait_until(self._deadline, spin_wait=self._deadline < self._spin_until)
        self._display.swap(self.method != "unpaced")
        now = self._clock.perf_counter()
        interval = now - self._recent[-1]
        self._recent.append(now)
        self.seconds += interval
        if self.method != "unpaced" and interval > _LATE * period:
            if not paused:  # A picture that stands still loses nothing by being late.
                self.dropped += max(1, round(interval / period) - 1)
            self._deadline = now  # Catching up would show the next frames too briefly.
            self._spin_until = now + _SPIN_WAIT_SECONDS
        self._early_swaps = self._early_swaps + 1 if interval < 0.85 * period else 0
        if self.method == "vsync" and self._early_swaps >= _MAX_EARLY_SWAPS:
            self.method, self.monitor_hz, self._deadline = "clock", None, now
        self._held = (self._held + 1) % self.hold
        return self._held == 0

    def _swap_interval(self, redraw: Callable[[], None], vsync: bool) -> float:
        self._display.set_vsync(vsync)
        times = []
        for _ in range(_CALIBRATION_SWAPS):
            redraw()
            self._display.swap(True)
            times.append(self._clock.perf_counter())
        return max(1e-9, median(later - earlier for earlier, later in pairwise(times[2:])))
