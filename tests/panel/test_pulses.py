"""Pulsed light, against an integration in small steps that shares no code with the emulator."""

import math

import numpy as np
import pytest

from emulator import Emulator, InputError, load_profile
from emulator._profile.compiled import load_compiled
from emulator._render.request import Output
from tests.support.buffers import BACKENDS, played
from tests.support.data import flat, noise

STEPS = 12_000
LINEAR = {"gamma": 1, "contrast": 50, "white_nits": 1}


def profile(**keys):
    return load_profile("ideal", {f"panel.{key}": value for key, value in (LINEAR | keys).items()})


def small_steps(rows, duty, pwm_hz, rise_ms, fall_ms):
    """Follow crystals through (frames, pixels) codes. Give the last frame's times and light."""
    state, step_ms = rows[0] / 255, 1000 / 60 / STEPS
    times = (np.arange(STEPS) + 0.5) / STEPS
    for row in rows:
        target = row / 255
        tau_ms = np.where(target > state, rise_ms, fall_ms) / math.log(9) + 1e-30
        left = np.cumprod(np.tile(np.exp(-step_ms / 2 / tau_ms), (2 * STEPS, 1)), axis=0)
        course = target + (state - target) * left
        state = course[-1]
    is_lit = times * pwm_hz / 60 % 1 > 1 - duty
    return times, (0.02 + 0.98 * course[::2]) * is_lit[:, None]


CASES = [
    {"duty": 0.25, "pwm_hz": 60, "rise_ms": 12, "fall_ms": 30},
    {"duty": 0.3, "pwm_hz": 240, "rise_ms": 20, "fall_ms": 0},
    {"duty": 0.1, "pwm_hz": 180, "rise_ms": 0, "fall_ms": 0},
    {"duty": 0.5, "pwm_hz": 36_000, "rise_ms": 9, "fall_ms": 4},
    {"duty": 1, "pwm_hz": 120, "rise_ms": 9, "fall_ms": 4},
]


def moving_rows(speed, frames=4):
    row = noise(40)
    return np.array([np.roll(row, speed * frame) for frame in range(frames)])


def as_images(rows):
    return rows[:, None, :, None].repeat(3, axis=3)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("keys", CASES)
def test_a_frames_light_is_the_integral_over_the_lit_parts(backend, keys):
    rows = moving_rows(7)
    light = played(load_compiled(profile(**keys)), backend, as_images(rows), "light")
    assert light[-1, 0, :, 1] == pytest.approx(small_steps(rows, **keys)[1].mean(axis=0), abs=2e-6)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("keys", CASES)
def test_pursuit_gathers_light_only_while_the_panel_is_lit(backend, keys):
    speed, rows = 7, moving_rows(7)
    times, light = small_steps(rows, **keys)
    eye = np.arange(40) + speed * (3 + times[:, None] - 0.5)
    left, share = np.floor(eye).astype(int), eye % 1
    seen = (1 - share) * np.take_along_axis(light, left % 40, 1)
    seen += share * np.take_along_axis(light, (left + 1) % 40, 1)
    host = Output().host.model_copy(update={"gamma": 1, "bits": 10})
    output = Output(view="pursuit", host=host, speed=(speed, 0))
    codes = played(load_compiled(profile(**keys)), backend, as_images(rows), output)
    assert np.abs(codes[-1, 0, :, 1] - 1023 * seen.mean(axis=0) / keys["duty"]).max() < 0.6


@pytest.mark.parametrize(("keys", "edges"), [({}, 0), ({"pwm_hz": 60}, 1), ({"pwm_hz": 240}, 4)])
def test_a_strobe_gives_one_sharp_edge_and_pwm_several(keys, edges):
    rows = np.array([np.roll(255 * (np.arange(160) >= 80), 32 * frame) for frame in range(2)])
    host = Output().host.model_copy(update={"gamma": 1})
    output = Output(view="pursuit", host=host, speed=(32, 0))
    compiled = load_compiled(profile(duty=0.02 if keys else 1, **keys))
    rises = np.diff(played(compiled, "cpu", as_images(rows), output)[-1, 0, 40:120, 1].astype(int))
    is_steep = rises > 16
    assert (is_steep[1:] & ~is_steep[:-1]).sum() == edges


@pytest.mark.parametrize("backend", BACKENDS)
def test_the_duty_dims_the_light_but_the_monitor_still_shows_white(backend):
    pulsed, white = load_profile("rgbw", {"panel.duty": 0.25}), flat(255)
    full_nits = Emulator("rgbw", "cpu").render(white, 0, "light")[..., 1]
    with Emulator(pulsed, backend) as emulator:
        assert emulator.render(white, 0, "light")[..., 1] == pytest.approx(full_nits / 4, 1e-5)
        assert (
            np.abs(emulator.render(white) - Emulator("rgbw", "cpu").render(white) * 1.0).max() <= 1
        )
    with Emulator(profile(duty=0.25), backend, host={"nits": 1, "gamma": 1}) as emulator:
        assert (emulator.render(white) == 64).all()


def test_a_crystal_that_has_arrived_before_the_pulse_keeps_its_shaders():
    """Its lag is 0 in floating point, but a slider must be able to bring the lag back."""
    response = load_compiled(profile(duty=0.001, rise_ms=0.01)).light.response
    assert (response.rise.lag, response.is_instant) == (0, False)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"duty": 0}, "panel.duty is 0"),
        ({"duty": 25}, "panel.duty is 25"),
        ({"pwm_hz": 250}, "panel.pwm_hz is 250.*whole multiple.*240 and 300"),
        ({"pwm_hz": 30}, "panel.pwm_hz is 30.*60 and 120"),
        ({"pwm_hz": 240, "refresh_hz": 59.94}, "panel.pwm_hz is 240.*239.76 and"),
        ({"pwm_hz": 60 * 4097}, "panel.pwm_hz.*limit of 4,096"),
    ],
)
def test_wrong_keys(keys, words):
    with pytest.raises(InputError, match=words):
        profile(**keys)


def test_a_rate_may_be_rounded_as_it_is_printed():
    keys = {"duty": 0.5, "pwm_hz": 239.76, "refresh_hz": 60000 / 1001}
    assert load_compiled(profile(**keys)).light.pulses.count == 4
