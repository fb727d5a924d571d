"""The stages `limiter` and `tone`, and the profile `oled-hdr` that is made of them."""

import re
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest

from emulator import Emulator, EmulatorWarning, InputError, load_profile
from emulator._base.fields import D65, SRGB_PRIMARIES
from emulator._colour.difference import P3_PRIMARIES, chromaticity, colour_cube
from emulator._colour.pq import BT2020_PRIMARIES, pq_nits, pq_signal
from emulator._colour.primaries import primary_xyz
from emulator._profile.compiled import load_compiled
from tests.support.buffers import on_both
from tests.support.data import ROOT, SAMPLES, csv_text, flat, needs_samples, noise, write

CURVE = [[20, 1], [60, 0.7], [150, 0.5], [900, 0.2]]
TONE = {"curve": [[400, 400]]}
RGBW = {"method": "average", "domain": "linear", "gain": 1.5}


def linear(bits=14, panel=(), **stages):
    panel = {"bits": bits, "gamma": 1, "contrast": 1e12, "white_nits": 400, **dict(panel)}
    return {"input": {"bits": min(bits, 14)}, "pipeline": list(stages), "panel": panel, **stages}


def window_nits(panel, percent, code):
    image = np.zeros((1, 100, 3), int)
    image[0, : int(percent)] = code
    return panel.render(image, stage="light")[0, 0, 1]


@pytest.mark.parametrize(
    "keys",
    [
        linear(limiter={"curve": CURVE}),
        linear(panel={"duty": 0.5, "white": [0.3, 0.31]}, limiter={"curve": CURVE}),
        linear(panel={"w_gain": 0.7}, rgbw=RGBW, limiter={"curve": CURVE}),
        linear(panel={"w_gain": 0.7}, limiter={"curve": CURVE}, rgbw=RGBW | {"pixels": 1}),
    ],
)
def test_the_gain_follows_the_mean_luminance_without_the_limiter(keys):
    limited = Emulator(keys, "cpu")
    free = Emulator(load_profile(keys, {"limiter": None}), "cpu")
    for shift in range(5):
        image = (noise(5, 8, 3, top=4000, seed=shift) + np.array([9000, 6000, 7000])) >> shift
        usual, shown = (each.render(image, stage="light")[..., 1] for each in (free, limited))
        gain = np.interp(usual.mean(), *np.transpose(CURVE))
        np.testing.assert_allclose(shown, gain * usual, rtol=4e-3)


def test_nits_says_what_the_top_codes_stand_for():
    panel = Emulator(linear(limiter={"curve": CURVE, "nits": 60}), "cpu")
    assert window_nits(panel, 100, 16383) == pytest.approx(0.7 * 400, rel=1e-3)


@pytest.mark.parametrize("rgbw", [{}, {"rgbw": {}}])
def test_the_back_ends_agree_where_sums_pass_32_bits(gpu, rgbw):
    steep = {"curve": [[0, 1], [200, 0.9], [400, 0]]}
    tone = {"curve": [[0.001, 390], [1, 2], [400, 400]]}
    stages = {"lut": {"curve": 1, "bits": 16}, "tone": tone, **rgbw, "limiter": steep}
    compiled = load_compiled(linear(16, **stages))
    for shape in ((1, 1), (3, 7), (2, 16383), (9000, 21)):
        image = 16383 - noise(*shape, 3, top=6000)
        image[-1, -1] = 1, 0, 1
        assert on_both(compiled, [image], "limiter", 16383).any()
    assert not on_both(compiled, [flat(0)], "limiter", 16383).any()


def test_the_exported_tables_and_the_manuals_arithmetic_give_the_vectors(cli):
    np.save("in.npy", noise(5, 9, 3, top=700))
    cli("export in.npy --profile oled-hdr --backend cpu -o out")
    header = next(Path("out").glob("*.h")).read_text()
    weights = [int(header.split(f"LIMITER_WEIGHT_{c} ")[1].split()[0]) for c in "RGB"]
    knots, gains = (
        np.loadtxt(f"out/{name}.csv", np.int64, delimiter=",", skiprows=1)
        for name in ("limiter", "tone")
    )
    panel = Emulator("oled-hdr", "cpu")
    arriving, toned, limited = (
        panel.render(np.load("in.npy"), stage=name).astype(np.int64)
        for name in ("gamut", "tone", "limiter")
    )
    assert ((arriving * gains[arriving.max(axis=2, keepdims=True)] + 2**15) >> 16 == toned).all()
    level = toned.sum(axis=(0, 1)) // 45 @ weights >> 16
    gain = int(np.interp(level, *knots.T))
    assert sum(weights) == 2**16 and gain < 60000
    assert ((toned * gain + 2**15) >> 16 == limited).all()


def test_codes_that_are_not_linear_get_a_warning():
    with pytest.warns(EmulatorWarning, match="half of its top code gives 22% of white"):
        load_profile(linear(panel={"gamma": 2.2}, limiter={"curve": CURVE}))
    with pytest.warns(EmulatorWarning, match="tone needs codes that are linear"):
        load_profile(linear(panel={"gamma": 2.2}, tone=TONE, lut={"curve": 1.5, "inverse": True}))
    with warnings.catch_warnings(action="error"):
        load_profile(linear(panel={"gamma": 2.2}, tone=TONE, lut={"curve": 2.2, "inverse": True}))
        load_profile(linear(panel={"gamma": 2.2}, tone=TONE, gamma={"target": 1}))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "or file is needed"),
        ({"curve": []}, "has no points"),
        ({"curve": [[5, 1], [5, 0.5]]}, "by rising luminance"),
        ({"curve": [[5, 1.2]]}, "gain from 0 to 1"),
        ({"file": np.array([[5, 1.2]])}, "the gain 1.2"),
        ({"file": np.array([5, 1])}, r"a curve is \(points, 2\)"),
    ],
)
def test_a_wrong_curve_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        load_profile(linear(limiter=keys))


@pytest.mark.parametrize("backend", ["gpu", "cpu"])
def test_white_is_the_peak_from_a_distance_too(backend):
    image = np.pad(flat(1023, 2, 4), ((0, 14), (0, 12), (0, 0))) // 5 * 3
    with Emulator("oled-hdr", backend) as panel:
        near, distant = (panel.render(image, subpixels=each) for each in ("auto", "off"))
    assert near[0, 0].tolist() == distant[0, 0].tolist() == [133] * 3


@pytest.mark.parametrize("primaries", [SRGB_PRIMARIES, P3_PRIMARIES])
@pytest.mark.parametrize("white", [30, 203, 1000])
def test_oled_hdr_shows_the_colours_of_its_gamut(primaries, white):
    xyz = white * colour_cube(4)[1:] ** 2 @ primary_xyz(primaries, D65)
    rgb = (xyz @ np.linalg.inv(primary_xyz(BT2020_PRIMARIES, D65))).clip(0)
    image = np.round(1023 * pq_signal(rgb)).astype(int)[np.newaxis]
    shown = Emulator("oled-hdr", "cpu").render(image, stage="light")[0]
    np.testing.assert_allclose(chromaticity(shown), chromaticity(xyz), atol=0.005)


@needs_samples
def test_oled_hdr_follows_the_monitors_readings():
    readings = np.loadtxt(SAMPLES / "oled/aw3225qf-peak1000.csv", delimiter=",", skiprows=1)
    panel, lit = Emulator("oled-hdr", "cpu"), readings[readings[:, 3] > 0]
    errors = np.array([abs(window_nits(panel, *row[:2]) / row[3] - 1) for row in lit])
    assert errors.mean() < 0.012 and errors.max() < 0.22  # The darkest is one linear code.
    assert errors[lit[:, 3] > 1].mean() < 0.004 and errors[lit[:, 3] > 1].max() < 0.046


def test_two_windows_of_readings_predict_the_others():
    def monitor(percent, code):
        nits = np.minimum(pq_nits(code / 1023) ** 1.05 * 0.7, 700)
        return nits * np.minimum(1, (20 / (nits * percent / 100 + 1e-9)) ** 0.4)

    rows = [(w, code, monitor(w, code)) for w in (100, 2) for code in range(0, 1024, 11)]
    path = write("readings.csv", csv_text(rows, "window %,code,nits"))
    keys = {"tone.file": path, "limiter.file": path, "panel.white_nits": 700}
    panel = Emulator(load_profile("oled-hdr", keys), "cpu")
    for percent in (10, 20, 50):
        for code in range(250, 1024, 70):
            wanted = monitor(percent, code)
            assert window_nits(panel, percent, code) == pytest.approx(wanted, rel=0.015)


def test_the_stored_profile_gives_the_stored_capture(cli):
    shutil.copytree(ROOT / "tests/stored/format-3-hdr", ".", dirs_exist_ok=True)
    line = "pattern:color-ramps --size 18x7 -p panel.toml --stage drive --backend cpu"
    cli(f"record {line} -o new.npy")
    assert not re.search(r"changed: (profile|stages)", cli("compare drive.npy new.npy").out)
