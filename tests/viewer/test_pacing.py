"""Native refresh, on simulated drivers."""

import random
from itertools import count

import pytest

from tests.support.driver import Driver

HOLDS = {59.94: 1, 75: 1, 120: 2, 144: 1, 165: 1, 240: 4}
HABITS = {
    "steady": {},
    "jitter": {"jitter": 0.0015},
    "uneven pairs": {"uneven": True, "jitter": 0.0003},
    "a queue": {"queue": 3, "jitter": 0.0015},
    "all at once": {"queue": 3, "jitter": 0.0015, "uneven": True},
    "forced vsync": {"forced": True, "jitter": 0.0015},
}
every_driver = pytest.mark.parametrize(
    ("hz", "habit"), [(hz, habit) for hz in HOLDS for habit in HABITS]
)


@pytest.mark.parametrize(
    ("hz", "reported", "method", "hold", "rate", "warning"),
    [
        (60, 60, "vsync", 1, 60, None),
        (59.94, 59, "vsync", 1, 59.94, None),
        (59.94, 60, "vsync", 1, 59.94, None),
        (120, 120, "vsync", 2, 60, None),
        (120, 0, "vsync", 2, 60, None),
        (120, 60, "vsync", 2, 60, None),
        (60, 120, "vsync", 1, 60, None),
        (144, 144, "vsync", 1, 144, "144 Hz, no multiple"),
        (30, 30, "vsync", 1, 30, "30 Hz, no multiple"),
        (0, 0, "clock", 1, 60, "No vsync"),
        (0, 60, "clock", 1, 60, "No vsync"),
    ],
)
def test_monitors(hz, reported, method, hold, rate, warning):
    pacer = (driver := Driver(hz)).started(reported)
    assert pacer.recent_rate is None
    frames = driver.play(240)
    assert (pacer.method, frames, pacer.dropped) == (method, 240 / hold, 0)
    assert (frames / pacer.seconds, pacer.recent_rate) == pytest.approx((rate, rate))
    assert pacer.monitor_hz == (pytest.approx(hz) if hz else None)
    assert pacer.warning == warning or warning in pacer.warning
    assert frames * pacer.frame_length / pacer.seconds == pytest.approx(60, rel=0.002)


@every_driver
def test_the_hold_is_never_wrong(hz, habit):
    for seed in range(1, 41):
        driver = Driver(hz, seed, **HABITS[habit])
        began, draws, stall_at = driver.now, count(), seed * 3
        driver.drawing = lambda n=draws, at=stall_at: 0.3 if next(n) == at else 0.001
        told = [int(hz), round(hz), *([0, 60] if habit != "forced vsync" else [])]
        pacer = driver.started(told[seed % len(told)])
        assert (seed, pacer.method, pacer.hold) == (seed, "vsync", HOLDS[hz])
        assert pacer.monitor_hz == pytest.approx(hz, rel=0.01)
        assert (pacer.warning is None) == (hz in (59.94, 120, 240))
        assert driver.now - began > 0.5


@every_driver
def test_drops_are_counted_within_1_percent(hz, habit):
    for seed in range(1, 4):
        pacer = (driver := Driver(hz, seed, **HABITS[habit])).started(round(hz))
        driver.play_for(2)
        assert pacer.dropped == driver.missed == 0
        chance = random.Random(seed)
        for _ in range(12):
            if chance.random() < 0.5:
                driver.now += chance.choice([0.01, 0.03, 0.1, 0.7]) * chance.uniform(1, 2)
            else:
                driver.drawing = chance.uniform(0.6, 3) / hz
                driver.play(chance.randrange(1, 150))
                driver.drawing = 0.001
            driver.play(chance.randrange(10, 100))
            assert (pacer.method, pacer.hold) == ("vsync", HOLDS[hz])
        assert pacer.dropped == pytest.approx(driver.missed, rel=0.01) != 0


def test_the_estimate_goes_on_improving():
    for seed in range(1, 21):
        pacer = (driver := Driver(59.94, seed, jitter=0.0015)).started(60)
        driver.play(500)
        assert pacer.monitor_hz == pytest.approx(59.94, abs=0.015)


@pytest.mark.parametrize("reported", [60, 0])
@pytest.mark.parametrize("drawing", [0.018, 0.04])
def test_slow_drawing_is_dropped_frames_and_not_a_slow_monitor(reported, drawing):
    pacer = (driver := Driver(60, 1, jitter=0.0015, drawing=drawing)).started(reported)
    driver.play(400)
    assert (pacer.monitor_hz, pacer.warning) == (pytest.approx(60, abs=0.1), None)
    assert pacer.dropped == pytest.approx(driver.missed, rel=0.01) != 0


def test_slow_drawing_into_a_queue_is_dropped_frames_and_vsync_is_found_after_it():
    pacer = (driver := Driver(60, 1, queue=3, drawing=0.018)).started(60)
    driver.play(2000)
    assert pacer.dropped == pytest.approx(pacer.seconds * 60 - 2000, rel=0.03)
    driver.drawing = 0.001
    driver.play_for(60)
    assert pacer.method == "vsync"


@pytest.mark.parametrize("hz", [60, 0])
@pytest.mark.parametrize(("stall", "dropped"), [(0.010, 0), (0.025, 1), (0.095, 5)])
def test_a_stall_drops_frames_but_skips_no_phase_and_is_not_caught_up(hz, stall, dropped):
    pacer = (driver := Driver(hz)).started(hz)
    driver.play(5)
    driver.now += stall
    assert driver.play(1) == 1
    before = driver.now
    assert driver.play(3) == 3
    assert (pacer.dropped, driver.now - before) == (dropped, pytest.approx(3 / 60))


@pytest.mark.parametrize("drawing", [0.04, 0.018, 1 / 60 * 0.97])
def test_slow_drawing_is_not_taken_for_vsync(drawing):
    pacer = (driver := Driver(0, drawing=drawing)).started(60)
    driver.play(50)
    assert (pacer.method, pacer.recent_rate) == ("clock", pytest.approx(min(60, 1 / drawing)))


@every_driver
@pytest.mark.parametrize("swaps", [10, 1000])
def test_a_hidden_window_keeps_the_panels_rate_and_gets_vsync_back(hz, habit, swaps):
    pacer = (driver := Driver(hz, swaps, **HABITS[habit])).started(round(hz))
    driver.play(100)
    driver.hidden = True
    driver.play(swaps)
    if swaps > 100:
        assert (pacer.seconds - 100 / hz, pacer.method) == (pytest.approx(16.7, abs=0.3), "clock")
    driver.hidden = False
    driver.play_for(20 if swaps > 100 else 3)
    assert (pacer.method, pacer.hold) == ("vsync", HOLDS[hz])
    assert pacer.dropped <= 2  # Until the swaps are seen to wait again.


def test_a_window_that_starts_hidden_finds_vsync():
    (driver := Driver(144, 1)).hidden = True
    pacer = driver.started(144)
    driver.play(100)
    driver.hidden = False
    driver.play_for(2)
    assert pacer.monitor_hz == pytest.approx(144)


def test_swaps_that_are_slower_after_a_sleep_do_not_calibrate_for_ever():
    pacer = (driver := Driver(0)).started(60)
    swaps = []

    def swap(_):
        driver.now += 0.002 if driver.now - swaps[-1] > 0.01 else 0
        swaps.append(driver.now)

    swaps.append(driver.now)
    driver.swap = swap
    driver.play(600)
    assert (len(swaps) < 650, pacer.dropped) == (True, 0)


def test_a_throttled_window_is_not_a_slow_monitor():
    pacer = (driver := Driver(120)).started(120)
    driver.hz = 1
    driver.play(30)
    assert pacer.monitor_hz == pytest.approx(120)
    began = driver.now
    assert (driver.started(120).monitor_hz, driver.now - began < 9) == (None, True)


@pytest.mark.parametrize(("before", "after", "hold"), [(60, 120, 2), (240, 60, 1), (60, 75, 1)])
def test_a_change_of_rate_that_nothing_announces_is_followed(before, after, hold):
    pacer = (driver := Driver(before, 1, jitter=0.001)).started(before)
    driver.play(600)
    driver.hz, driver._last_refresh = after, None
    driver.play_for(8)
    assert (pacer.monitor_hz, pacer.hold) == (pytest.approx(after, rel=0.005), hold)


def test_sleep_is_distrusted_only_for_a_while_after_a_drop():
    (driver := Driver(0)).started(0)
    for stall, swaps, awake in ((0, 5, False), (0.025, 5, True), (0, 700, False)):
        driver.now += stall
        driver.play(swaps)
        assert driver.stayed_awake == awake


@pytest.mark.parametrize("busy_swaps", [range(17), range(17, 34), range(17, 150)])
def test_a_busy_spell_is_not_taken_for_vsync_for_long(busy_swaps):
    driver, swaps = Driver(0), count()
    driver.swap = lambda _: setattr(
        driver, "now", driver.now + (0.012 if next(swaps) in busy_swaps else 0.005)
    )
    pacer = driver.started(0)
    driver.play(400)
    assert (pacer.method, pacer.monitor_hz, pacer.recent_rate) == ("clock", None, pytest.approx(60))
    driver.now += 0.03
    before = pacer.dropped
    driver.play(50)
    assert pacer.dropped == before + 1


@pytest.mark.parametrize(
    ("periods", "paused", "dropped"), [(1.19, False, 0), (1.21, False, 1), (9, True, 0)]
)
def test_by_the_clock_a_frame_is_dropped_past_1_2_periods_unless_paused(periods, paused, dropped):
    pacer = (driver := Driver(0)).started(0)
    driver.now += periods / 60
    pacer.present(paused)
    assert pacer.dropped == dropped


def test_with_vsync_a_paused_or_minimised_picture_drops_nothing():
    pacer = (driver := Driver(60, 1, queue=3)).started(60)
    driver.now += 0.5
    driver.play(30, paused=True)
    driver.now += 2
    pacer.skip()
    driver.play(30)
    assert (pacer.dropped, pacer.method, pacer.seconds > 3.3) == (0, "vsync", True)


def test_unpaced():
    pacer = (driver := Driver(60)).started(60, unpaced=True)
    assert driver.play(100) / pacer.seconds == pytest.approx(1000)
