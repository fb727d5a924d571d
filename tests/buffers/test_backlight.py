"""The backlight's light, against its definition written out point by point."""

import math

import numpy as np
import pytest

from emulator._base.picture import Picture
from emulator._profile.compiled import compile_profile, load_compiled
from emulator._render.panels import open_panel
from emulator._render.request import Output
from tests.support.buffers import BACKENDS, compiled_with, constant, played, profile_of
from tests.support.data import flat, noise

B = Output("light", view="backlight")
DEFAULT_SPREAD = [[0.6546, 1.10], [0.2774, 2.16], [0.0727, 4.99]]
on_each_backend = pytest.mark.parametrize("backend", BACKENDS)


def lit_by(cells, **panel):
    return compiled_with({"backlight": "lamps", **panel}, lamps=constant(cells))


def defined_light(levels, spread, x, y, width, height):
    rows, columns = levels.shape

    def at_node(i, j):
        lit = full = 0
        for (row, column), level in np.ndenumerate(levels):
            squared = (i / 8 - column - 0.5) ** 2 + (j / 8 - row - 0.5) ** 2
            share = sum(weight * math.exp(-squared / (2 * sigma**2)) for weight, sigma in spread)
            lit, full = lit + level * share, full + share
        return lit / full

    (i, right), (j, down) = (
        divmod((x + 0.5) * 8 * columns / width, 1),
        divmod((y + 0.5) * 8 * rows / height, 1),
    )
    upper = at_node(i, j) * (1 - right) + at_node(i + 1, j) * right
    lower = at_node(i, j + 1) * (1 - right) + at_node(i + 1, j + 1) * right
    return upper * (1 - down) + lower * down


@on_each_backend
@pytest.mark.parametrize("spread", [None, [[3, 0.25]], [[n, n / 3] for n in range(1, 7)]])
def test_the_light_of_a_few_lamps(backend, spread):
    cells = np.zeros((5, 40), int)
    cells[1, 2], cells[4, 0], cells[0, 5], cells[2, 3] = 4095, 1000, 9999, -50
    compiled = lit_by(cells, **({"spread": spread} if spread else {}))
    (light,) = played(compiled, backend, [flat(0, 23, 301)], B)
    places = [(0, 0), (300, 22), *np.random.default_rng(0).integers(0, (120, 23), (25, 2))]
    for x, y in places:
        levels = np.clip(cells / 4095, 0, 1)
        expected = defined_light(levels, spread or DEFAULT_SPREAD, x, y, 301, 23)
        assert light[y, x, 0] == pytest.approx(expected, rel=1e-4, abs=1e-7)


@on_each_backend
def test_without_spread_a_pixel_has_the_level_of_its_zone(backend):
    cells = noise(3, 7, top=63)
    (light,) = played(lit_by(cells, spread=[], backlight_bits=6), backend, [flat(0, 10, 25)], B)
    y, x = np.indices((10, 25))
    np.testing.assert_allclose(light[..., 0], cells[y * 3 // 10, x * 7 // 25] / 63, 1e-6)


@on_each_backend
def test_it_multiplies_all_the_light_and_a_full_one_is_even(backend):
    image = noise(6, 9, 3)
    image[0] = 0
    even = played(compiled_with({"contrast": 1000}), "cpu", [image], "light")
    for level in (4095, 1365):
        light = played(lit_by(np.full((2, 3), level), contrast=1000), backend, [image], "light")
        np.testing.assert_allclose(light, even * level / 4095, 2e-5)


@on_each_backend
def test_a_bypassed_or_missing_backlight_is_fully_on(backend):
    profile = profile_of({"backlight": "lamps"}, lamps=constant([[0]]))
    dropped = compiled_with({"backlight": False}, lamps=constant([[0]]))
    for compiled in (compile_profile(profile, {"lamps"}), dropped):
        assert (played(compiled, backend, [flat(9)], B) == 1).all()
        assert (played(compiled, backend, [flat(9)], Output(view="backlight")) == 255).all()
        assert (played(compiled, backend, [flat(255)], Output()) == 255).all()


@on_each_backend
def test_a_blinking_backlight_has_no_lag_and_is_averaged_frame_by_frame(backend):
    """The lamp is on only while the picture is black, so the eye sees nothing at all."""
    lamps = {"buffer": [1, 1], "period": 2, "python": lambda _, c: np.array([[4095 * c.frame]])}
    blink = {"period": 2, "python": lambda codes, context: codes * (1 - context.frame)}
    compiled = compiled_with({"backlight": "lamps", "contrast": 1e12}, lamps=lamps, blink=blink)
    lamp_only = compiled_with({"backlight": "lamps"}, lamps=lamps)
    for each, expected in ((compiled, [0, 0, 0]), (lamp_only, [0, 255, 186])):
        with open_panel(each, backend) as panel:
            panel.show_still(Picture(flat(255), 255))
            seen = [panel.read(Output(), 0), panel.read(Output(), 1)]
            seen.append(panel.read(Output(view="perceived"), 0))
        assert [np.unique(view).item() for view in seen] == expected


@on_each_backend
def test_a_pursuing_eye_smears_the_backlight_too(backend):
    moving = Output(view="pursuit", speed=(8, 0))
    (seen,) = played(lit_by([[4095, 0]], spread=[]), backend, [flat(255, 1, 64)], moving)
    assert len(np.unique(seen[0, 16:48])) >= 8


@pytest.mark.parametrize("stage", ["light", "screen"])
def test_the_backlight_can_be_read_before_slow_crystals_have_a_state(stage):
    compiled = load_compiled("mini-led", {"panel.rise_ms": 9})
    output, image = Output(stage, view="backlight"), noise(1, 5, 8, 3)
    gpu, cpu = (played(compiled, backend, image, output) for backend in BACKENDS)
    assert gpu == pytest.approx(cpu, rel=1e-3)
