"""Native refresh, with a fake clock and fake monitors."""

import math
from itertools import count

import pytest

from emulator._viewer.monitors import (
    Mode,
    Monitor,
    choose_mode,
    refreshes_per_frame,
    scaling_warning,
)
from emulator._viewer.pacing import Pacer

HD = (1920, 1080)


class FakeMonitor:
    """A clock, and a swap that waits for the next refresh if the monitor has one."""

    def __init__(self, hz, forces_vsync=False, draw_seconds=0.001):
        self.hz, self.now, self.vsync = hz, 100.0, False
        self._forces, self._draw_seconds = forces_vsync, draw_seconds

    def perf_counter(self):
        return self.now

    def wait_until(self, moment, spin_wait):
        self.now, self.stayed_awake = max(self.now, moment), spin_wait

    def set_vsync(self, on):
        self.vsync = on or self._forces

    def swap(self, wait):
        if self.hz and self.vsync:
            self.now = (math.floor(self.now * self.hz + 1e-6) + 1) / self.hz

    def draw(self):
        self.now += self._draw_seconds


def started(monitor, reported, panel_hz=60, unpaced=False):
    pacer = Pacer(monitor, monitor, panel_hz, unpaced)
    pacer.calibrate(reported, monitor.draw)
    return pacer


def play(pacer, monitor, swaps):
    frames = 0
    for _ in range(swaps):
        monitor.draw()
        frames += pacer.present()
    return frames


@pytest.mark.parametrize(
    ("hz", "reported", "method", "hold", "rate", "warning"),
    [
        (60, 60, "vsync", 1, 60, None),
        (59.94, 59, "vsync", 1, 59.94, None),
        (59.94, 60, "vsync", 1, 59.94, None),
        (120, 120, "vsync", 2, 60, None),
        (120, 0, "vsync", 2, 60, None),
        (120, 60, "vsync", 2, 60, None),
        (144, 144, "vsync", 1, 144, "144.00 Hz, no multiple"),
        (30, 30, "vsync", 1, 30, "30.00 Hz, no multiple"),
        (0, 0, "clock", 1, 60, "No vsync"),
        (0, 60, "clock", 1, 60, "No vsync"),
    ],
)
def test_monitors(hz, reported, method, hold, rate, warning):
    pacer = started(monitor := FakeMonitor(hz), reported)
    assert pacer.recent_rate is None
    frames = play(pacer, monitor, 240)
    assert (pacer.method, frames, pacer.dropped) == (method, 240 / hold, 0)
    assert (frames / pacer.seconds, pacer.recent_rate) == pytest.approx((rate, rate))
    assert pacer.monitor_hz == (pytest.approx(hz) if hz else None)
    assert pacer.warning == warning or warning in pacer.warning


def test_a_compositor_that_forces_vsync():
    assert started(FakeMonitor(60, forces_vsync=True), 60).method == "vsync"


@pytest.mark.parametrize("hz", [60, 0])
@pytest.mark.parametrize(("stall", "dropped"), [(0.010, 0), (0.025, 1), (0.095, 5)])
def test_a_stall_drops_frames_but_skips_no_phase_and_is_not_caught_up(hz, stall, dropped):
    pacer = started(monitor := FakeMonitor(hz), hz)
    play(pacer, monitor, 5)
    monitor.now += stall
    assert play(pacer, monitor, 1) == 1
    before = monitor.now
    assert play(pacer, monitor, 3) == 3
    assert (pacer.dropped, monitor.now - before) == (dropped, pytest.approx(3 / 60))


@pytest.mark.parametrize("draw_seconds", [0.04, 1 / 60 * 0.97])
def test_slow_drawing_is_not_taken_for_vsync(draw_seconds):
    pacer = started(monitor := FakeMonitor(0, draw_seconds=draw_seconds), 60)
    play(pacer, monitor, 50)
    assert (pacer.method, pacer.recent_rate) == ("clock", pytest.approx(min(60, 1 / draw_seconds)))


def test_losing_vsync_falls_back_to_the_clock_and_says_so():
    pacer = started(monitor := FakeMonitor(120), 120)
    monitor.hz = 0
    play(pacer, monitor, 200)
    assert (pacer.recent_rate, "No vsync" in pacer.warning) == (pytest.approx(60), True)


def test_sleep_is_distrusted_only_for_a_while_after_a_drop():
    pacer = started(monitor := FakeMonitor(0), 0)
    for stall, swaps, awake in ((0, 5, False), (0.025, 5, True), (0, 700, False)):
        monitor.now += stall
        play(pacer, monitor, swaps)
        assert monitor.stayed_awake == awake


@pytest.mark.parametrize("busy_swaps", [range(12), [*range(12), *range(24, 36)]])
def test_a_busy_spell_is_not_taken_for_vsync_for_long(busy_swaps):
    monitor, swaps = FakeMonitor(0), count()
    monitor.swap = lambda _: setattr(
        monitor, "now", monitor.now + (0.006 if next(swaps) in busy_swaps else 0.002)
    )
    pacer = started(monitor, 0)
    play(pacer, monitor, 200)
    assert (pacer.method, pacer.monitor_hz, pacer.recent_rate) == ("clock", None, pytest.approx(60))


@pytest.mark.parametrize(
    ("periods", "paused", "dropped"), [(1.19, False, 0), (1.21, False, 1), (9, True, 0)]
)
def test_a_frame_is_dropped_past_1_2_periods_unless_paused(periods, paused, dropped):
    pacer = started(monitor := FakeMonitor(0), 0)
    monitor.now += periods / 60
    pacer.present(paused)
    assert pacer.dropped == dropped


@pytest.mark.parametrize(
    ("hz", "hold"), [(58.7, None), (58.9, 1), (61.1, 1), (61.3, None), (122.3, 2), (122.5, None)]
)
def test_a_monitor_fits_within_2_percent(hz, hold):
    assert refreshes_per_frame(hz, 60) == hold


def test_unpaced():
    pacer = started(monitor := FakeMonitor(60), 60, unpaced=True)
    assert play(pacer, monitor, 100) / pacer.seconds == pytest.approx(1000)


@pytest.mark.parametrize(
    ("current", "offered", "panel_hz", "chosen"),
    [
        (120, [60], 60, 120),
        (59, [60], 60, 59),
        (144, [50, 59, 60, 120], 60, 60),
        (144, [100, 120], 60, 120),
        (144, [100], 60, 144),
        (60, [75, 144], 72, 144),
        (0, [60], 60, 0),
    ],
)
def test_the_video_mode(current, offered, panel_hz, chosen):
    modes = (Mode((1280, 720), panel_hz), *(Mode(HD, hz) for hz in offered))
    assert choose_mode(Monitor("m", Mode(HD, current), modes), panel_hz) == Mode(HD, chosen)


def test_hidpi():
    plain, larger = (
        Monitor("m", Mode(HD, 60)),
        Monitor("m", Mode(HD, 60), (Mode((3840, 2160), 60),)),
    )
    assert scaling_warning(plain, HD, HD) is None
    assert scaling_warning(larger, HD, (3840, 2160)) is None
    assert "125%" in scaling_warning(plain, (1536, 864), HD)
    assert "offers 3840x2160" in scaling_warning(larger, HD, HD)
