"""Video modes, full screen and scaling, with made-up monitors."""

import pytest

from emulator._viewer.platform.monitors import (
    Mode,
    Monitor,
    choose_mode,
    full_screen_plan,
    refreshes_per_frame,
    scaling_warning,
)

HD = (1920, 1080)


@pytest.mark.parametrize(
    ("hz", "hold"), [(58.7, None), (58.9, 1), (61.1, 1), (61.3, None), (122.3, 2), (122.5, None)]
)
def test_a_monitor_fits_within_2_percent(hz, hold):
    assert refreshes_per_frame(hz, 60) == hold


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


@pytest.mark.parametrize(
    ("system", "hz", "scale", "chosen", "borderless", "on_top"),
    [
        ("x11", 60, 1, 60, False, False),
        ("x11", 144, 1, 120, False, False),
        ("wayland", 144, 1, 144, False, False),
        ("windows", 60, 1, 60, True, False),
        ("windows", 144, 1.5, 120, False, True),
        ("macos", 60, 2, 60, True, False),
        ("macos", 144, 2, 144, True, False),
        ("macos", 144, 1, 120, False, True),
    ],
)
def test_how_each_system_fills_the_screen(system, hz, scale, chosen, borderless, on_top):
    plan = full_screen_plan(system, Monitor("m", Mode(HD, hz), (Mode(HD, 120),), scale), 60)
    assert (plan.mode, plan.is_borderless, plan.stays_on_top) == (
        Mode(HD, chosen),
        borderless,
        on_top,
    )
