"""The reference against the arithmetic written out for one pixel at a time."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings

from emulator import Emulator, load_profile
from emulator._base.picture import Picture
from emulator._render.panels import open_panel
from emulator._render.reference.input import input_stage
from emulator._render.request import Output
from tests.support.data import depths, flat, noise, stage_of
from tests.support.strategies import random_compiled, seeds


def half_up(value):
    return math.floor(value + Fraction(1, 2))


def one_matrix(pixel, section, m):
    f, result = section.fraction_bits, []
    for *factors, offset in section.rows:
        total = sum(half_up(Fraction(c) * 2**f) * v for c, v in zip(factors, pixel, strict=True))
        total += half_up(Fraction(offset) * Fraction(2) ** (m - 8 + f))
        result.append(min(max(half_up(Fraction(total, 2**f)), 0), 2**m - 1))
    return result


def one_rgbw(first, second, method):
    mean = [(a + b) // 2 for a, b in zip(first, second, strict=True)]
    y1, y2 = (3 * r + 6 * g + b for r, g, b in (first, second))
    white = min(mean) if method == "average" else y2 * min(mean) // (y1 + y2) if y1 + y2 else 0
    return [value - white for value in mean] + [white]


def one_expand(g, mapping, m, e, p):
    white, top, s = 2**m - 1, (2**p - 1) * 2 ** (e - p), 2 ** (e - m)
    return {
        "shift": max(g - (2 ** (e - p) - 1), 0),
        "linear": half_up(Fraction(top * g, white)),
        "binary": top if g == white else half_up(Fraction(top * g, 2**m)),
        "toe": max(g, s * g - (s * white - top)),
        "centered": top if g == white else half_up(Fraction(top * (g + 1), 2**m) - 1),
        "toe-shoulder": top if g == white else max(g, s * g - 2 ** (e - p)),
    }[mapping]


def one_row(row, y, frame, compiled):
    profile, raised = compiled.profile, stage_of(compiled, "frc").raised
    _, m, e, p = depths(compiled)
    if profile.gamma:
        row = [
            [int(stage_of(compiled, "gamma").lut[c, v]) for c, v in enumerate(pixel)]
            for pixel in row
        ]
    if profile.matrix:
        row = [one_matrix(pixel, profile.matrix, m) for pixel in row]
    if profile.rgbw:
        last = len(row) - 1
        row = [
            one_rgbw(row[x], row[min(x + 1, last)], profile.rgbw.method)
            for x in range(0, len(row), 2)
        ]
    if profile.expand:
        row = [[one_expand(v, profile.expand.mapping, m, e, p) for v in pixel] for pixel in row]

    def drive(value, c, x):
        frames, _, channels, rows, columns = raised.shape
        base, k = divmod(value, 2 ** (e - p))
        channel = 0 if channels == 1 else 1 if c == channels else c
        return min(base + int(raised[frame % frames, k, channel, y % rows, x % columns]), 2**p - 1)

    return [[drive(v, c, x) for c, v in enumerate(pixel)] for x, pixel in enumerate(row)]


@settings(max_examples=150)
@given(seeds)
def test_random_profiles_pixel_by_pixel(seed):
    compiled = random_compiled(seed, with_light=False)
    # The linear domain's precision is our own; it is held to its purpose below.
    assume(not compiled.profile.rgbw or compiled.profile.rgbw.domain == "code")
    top = 2**compiled.input_bits - 1
    image = noise(5, 9, 3, top=top, seed=seed)
    image[0, :2], image[1, :2] = 0, top
    panel = open_panel(compiled, "cpu")
    panel.show_still(Picture(image, top))
    wanted = [one_row(row, y, seed, compiled) for y, row in enumerate(image.tolist())]
    assert panel.read(Output("drive"), seed).tolist() == wanted


@pytest.mark.parametrize("backend", ["cpu", "gpu"])
@pytest.mark.parametrize(
    ("name", "wanted"), [("rgbw", [127, 127, 127, 0]), ("rgbw-average", [0, 0, 0, 127])]
)
def test_the_rgbw_example(backend, name, wanted):
    with Emulator(name, backend) as panel:
        assert panel.render([[[255] * 3, [0] * 3]], stage="rgbw").tolist() == [[wanted]]


def test_input_scales_repeats_grey_and_composites_over_black():
    assert (
        input_stage(np.array([[[128], [129], [65535]]]), 65535, 8)[:, 0].tolist()
        == [[0, 1, 255]] * 3
    )
    assert input_stage(np.array([[[255, 100, 1, 128]]]), 255, 10).ravel().tolist() == [514, 201, 4]
    assert input_stage(np.array([[[1, 2]]]), 2, 6).ravel().tolist() == [32] * 3


def test_round_and_truncate():
    image = np.arange(256).reshape(1, -1, 1).repeat(3, axis=2)
    for pattern, wanted in (("truncate", image >> 2), ("round", np.minimum((image + 2) >> 2, 63))):
        panel = Emulator(load_profile("frc", {"frc.pattern": pattern}), "cpu")
        assert np.array_equal(panel.render(image, stage="drive"), wanted)


def test_published_rgbw_loses_light():
    white = Emulator("rgbw", "cpu").render(flat(255), stage="light")[0, 0, 1]
    assert white / 250 == pytest.approx(0.44, abs=0.005)


@pytest.mark.parametrize("w_gain", [1, 0.4, 1.8])
def test_linear_rgbw_keeps_luminance_and_colour(w_gain):
    panel = {
        "input.bits": 12,
        "panel.bits": 12,
        "panel.contrast": 1e9,
        "panel.gamma": [2, 2.2, 2.5],
    }
    image = noise(16, 64, 3, top=4095)
    plain = Emulator(load_profile("ideal", panel), "cpu").render(image, stage="light")
    linear = load_profile("rgbw-linear", panel | {"panel.w_gain": w_gain})
    shown = Emulator(linear, "cpu").render(image, stage="light")
    assert shown == pytest.approx((plain[:, 0::2] + plain[:, 1::2]) / 2, abs=0.2)


def test_linear_rgbw_returns_a_pure_colours_code():
    reds = np.arange(256).repeat(2).reshape(1, -1, 1) * [1, 0, 0]
    codes = Emulator("rgbw-linear", "cpu").render(reds, stage="rgbw")
    assert codes[0].tolist() == [[red, 0, 0, 0] for red in range(256)]
