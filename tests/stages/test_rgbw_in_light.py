"""RGBW as a real panel drives it: gain, stagger and full resolution."""

import itertools

import numpy as np
import pytest

from emulator import Emulator, InputError, load_profile
from emulator.testing import assert_parity
from tests.support.data import noise

GAINS = [(1.5, 1), (2, 1), (1.3, 0.3), (1.2, 2), (2.5, 2.5), (11, 10)]
COLOURS = np.array(list(itertools.product(range(0, 256, 17), repeat=3)))


def light(colours, gain, w_gain, method):
    """XYZ of flat fields, as a share of the triad's white."""
    keys = {"rgbw.gain": gain, "panel.w_gain": w_gain, "rgbw.method": method, "panel.bits": 12}
    keys |= {"gamma.bits": 12, "panel.contrast": 1e12, "panel.white_nits": 1}
    image = np.asarray(colours)[np.newaxis].repeat(2, axis=1)
    return Emulator(load_profile("rgbw-linear", keys), "cpu").render(image, stage="light")[0]


def xy(xyz):
    return xyz[:, :2] / xyz.sum(axis=1, keepdims=True)


@pytest.mark.parametrize("method", ["luminance-ratio", "average"])
@pytest.mark.parametrize(("gain", "w_gain"), GAINS)
def test_white_gains_primaries_keep_and_nothing_outshines_white(gain, w_gain, method):
    shown, plain = light(COLOURS, gain, w_gain, method), light(COLOURS, 1, w_gain, method)
    assert shown[-1, 1] == pytest.approx(gain, rel=1e-3) and shown[:, 1].argmax() == len(shown) - 1
    is_full = np.isin(COLOURS, (0, 255)).all(axis=1) & (np.ptp(COLOURS, axis=1) > 0)
    assert shown[is_full] == pytest.approx(plain[is_full], abs=1e-6)
    assert xy(shown[1:]) == pytest.approx(xy(plain[1:]), abs=2e-3)
    linear = (COLOURS / 255) ** 2.2
    reach = np.minimum(gain, 1 / np.maximum(np.ptp(linear, axis=1), 1e-9))
    assert shown[:, 1] == pytest.approx(reach * plain[:, 1], rel=0.01, abs=1e-6)


@pytest.mark.parametrize(("gain", "w_gain"), GAINS)
def test_greys_stay_neutral_and_in_order(gain, w_gain):
    greys = light(np.arange(256)[:, np.newaxis].repeat(3, axis=1), gain, w_gain, "luminance-ratio")
    assert (np.diff(greys[:, 1]) > 0).all()
    assert xy(greys[1:]) == pytest.approx(np.tile([0.3127, 0.329], (255, 1)), abs=1e-5)


@pytest.mark.parametrize("domain", ["code", "linear"])
def test_stagger_exchanges_the_pixels_of_odd_rows(domain):
    image = noise(7, 10, 3)
    exchanged = image.copy()
    exchanged[1::2] = image[1::2].reshape(3, 5, 2, 3)[:, :, ::-1].reshape(3, 10, 3)
    plain = Emulator(load_profile("rgbw", {"rgbw.domain": domain}), "cpu")
    staggered = Emulator(load_profile("rgbw", {"rgbw.domain": domain, "rgbw.stagger": True}))
    assert np.array_equal(staggered.render(image, 0, "drive"), plain.render(exchanged, 0, "drive"))
    wanted = plain.render(exchanged, view="signal")
    wanted[1::2] = wanted[1::2].reshape(3, 5, 2, 3)[:, :, ::-1].reshape(3, 10, 3)
    assert np.array_equal(staggered.render(image, view="signal"), wanted)


@pytest.mark.parametrize("name", ["rgbw", "rgbw-average", "rgbw-lcd"])
def test_at_full_resolution_each_pixel_pairs_with_itself(name):
    image = noise(6, 7, 3)
    with Emulator(load_profile(name, {"rgbw.pixels": 1})) as panel:
        wanted = Emulator(name, "cpu").render(image.repeat(2, axis=1), stage="drive")
        assert np.array_equal(panel.render(image, stage="drive"), wanted)
        assert panel.render(image).shape == image.shape


def test_the_shader_divides_exactly_at_the_highest_gain():
    keys = {"input.bits": 14, "panel.bits": 14, "rgbw.gain": 11, "panel.w_gain": 10}
    assert_parity(load_profile("rgbw-lcd", keys), noise(200, 300, 3, top=16383), frames=1)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"rgbw.gain": 2.1}, "at most 1 . panel.w_gain, 2"),
        ({"rgbw.gain": 0.9}, "from 1 to 11"),
        ({"rgbw.domain": "code"}, 'needs domain = "linear"'),
        ({"rgbw.pixels": 3}, "from 1 to 2"),
        ({"panel.subpixels": "triangle"}, "no place for W"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(InputError, match=words):
        load_profile("rgbw-lcd", keys)


def test_the_example_design_comes_only_where_it_would_pass(cli, tmp_path):
    for name in ("rgbw-lcd", "woled", "rgb565"):
        assert "iverilog" not in cli(f"export -p {name} -o {name}").out
        assert not (tmp_path / name / "tcon.v").exists()
    assert "FRC_BITS_R = 5;" in (tmp_path / "rgb565/params.vh").read_text()
