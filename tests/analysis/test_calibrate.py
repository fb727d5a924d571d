import json
from pathlib import Path

import numpy as np
import pytest

from emulator import Emulator, InputError, load_profile
from emulator._analysis.report.levels import grey_levels
from emulator._colour.difference import SRGB_XYZ, colour_cube, delta_e, srgb_xyz
from emulator._formats.displays.measurements import read_measurement_table, read_ti3
from emulator._profile.compiled import load_compiled
from tests.support import files
from tests.support.data import SAMPLES, csv_text, needs_samples, write

# A bluish display with more than sRGB's gamut, as XYZ of its primaries.
PRIMARIES = np.array([[0.46, 0.22, 0.002], [0.28, 0.69, 0.05], [0.21, 0.09, 1.18]])
GAMMA = np.array([2.0, 2.3, 2.6])
RGB = (
    np.round(255 * np.concatenate([colour_cube(4), np.linspace(0, 1, 18)[:, None].repeat(3, 1)]))
    / 255
)


def light(drive):
    return (0.002 + 0.998 * drive**GAMMA) @ PRIMARIES


def measured(profile, rgb):
    tiles = np.round(255 * rgb).astype(int).reshape(-1, 1, 3).repeat(8, 0).repeat(8, 1)
    panel = Emulator(profile, "cpu")
    frames = [panel.render(tiles, frame, "light") for frame in range(panel.cycle)]
    return np.mean(frames, axis=0).reshape(len(rgb), -1, 3).mean(axis=1)


def errors(name="r.json"):
    return {
        step: each["mean"] for step, each in json.loads(Path(name).read_text())["delta_e"].items()
    }


def test_noisy_repeated_unordered_readings_give_the_display_and_its_correction(cli):
    random = np.random.default_rng(0)
    rgb = random.permutation(np.tile(RGB, (2, 1)))
    xyz = light(rgb) * random.normal(1, 0.004, rgb.shape)
    xyz[5] *= 0.3  # The probe slipped.
    write("a.ti3", files.ti3(rgb, xyz))
    cli("calibrate a.ti3 -o model.toml --model-only")
    unseen = np.round(255 * random.random((50, 3))) / 255
    assert (
        delta_e(measured("model.toml", unseen) / 200, light(unseen), light(np.ones(3))).mean()
        < 0.25
    )
    assert load_profile("model.toml").matrix is None

    cli("calibrate a.ti3 -o fixed.toml --json r.json")
    assert errors()["refined"] < errors()["published"] < errors()["uncorrected"]
    white = SRGB_XYZ.sum(axis=0)
    after = delta_e(measured("fixed.toml", unseen) / 80, srgb_xyz(unseen), white).mean()
    assert after < errors()["uncorrected"] / 2
    assert measured("fixed.toml", np.ones((1, 3)))[0] == pytest.approx(80 * white, rel=0.004)
    assert min(grey_levels(load_compiled("fixed.toml"))) >= 254
    cli("verify -p fixed.toml")


def test_readings_through_a_calibration_table(cli):
    table = np.linspace(0, 1, 256)[:, None] ** [1.2, 1, 0.9]
    write("a.ti3", files.ti3(RGB, light(RGB ** [1.2, 1, 0.9])) + files.cal(table.round(7)))
    grey = np.full((1, 3), 128 / 255)
    assert (
        "together with the calibration table" in cli("calibrate a.ti3 -o a.toml --model-only").out
    )
    assert measured("a.toml", grey) == pytest.approx(200 * light(grey ** [1.2, 1, 0.9]), rel=0.01)
    assert "bare display" in cli("calibrate a.ti3 -o b.toml --model-only --native").out
    assert measured("b.toml", grey) == pytest.approx(200 * light(grey), rel=0.01)


def test_a_luminance_only_ramp(cli):
    greys = np.arange(0, 256, 15)
    write(
        "a.csv",
        csv_text(
            np.column_stack([greys, 0.3 + 299.7 * (greys / 255) ** 2.6]), "Gray level,Lv (cd/m²)"
        ),
    )
    assert "sRGB primaries and D65 are assumed" in cli("calibrate a.csv -o a.toml --model-only").out
    panel = load_profile("a.toml").panel
    assert (panel.white_nits, panel.white) == (
        pytest.approx(300, rel=0.003),
        pytest.approx((0.3127, 0.329), abs=1e-3),
    )
    assert measured("a.toml", np.full((1, 3), 0.4))[0, 1] == pytest.approx(
        0.3 + 299.7 * 0.4**2.6, rel=0.01
    )


XYZ = 200 * light(RGB)
XYY = np.column_stack([XYZ[:, :2] / XYZ.sum(axis=1, keepdims=True), XYZ[:, 1]])
CODES = (255 * RGB).round()


@pytest.mark.parametrize(
    ("heading", "columns"),
    [
        ("R,G,B,X,Y,Z", [CODES, XYZ]),
        ("r,g,b,x,y,z", [CODES, XYZ]),
        ("", [CODES, XYZ]),
        ("R,G,B,x,y,Y", [CODES, XYY]),
        ("R,G,B,X,Y,Y", [RGB, XYY]),
        ("", [CODES, XYY]),
        ("", [CODES, XYY[:, [2, 0, 1]]]),
        ("Y (cd/m2),y,x,Blue,Green,Red", [XYY[:, ::-1], CODES[:, ::-1]]),
        ("No.,RGB_R,RGB_G,RGB_B,x,y,Lv", [np.arange(len(RGB)), 100 * RGB, XYY]),
        ("R,G,B,x,y,X,Y,Z", [CODES, XYY[:, :2], XYZ]),
    ],
)
def test_measurement_tables(heading, columns):
    text = csv_text(np.column_stack(columns).round(8), heading)
    labelled = "".join(
        f"patch {n};{row}\r\n"
        for n, row in enumerate(text.replace(",", ";").replace(".", ",").splitlines())
    )
    for content in (text, labelled.encode("utf-16")):
        readings = read_measurement_table(write("a.csv", content))
        assert (readings.rgb, readings.xyz) == (
            pytest.approx(RGB, abs=1e-7),
            pytest.approx(XYZ, rel=1e-5),
        )


def test_readings_without_white_are_refused():
    with pytest.raises(InputError, match="needs a reading of white"):
        read_ti3(write("a.ti3", files.ti3(RGB[:20], light(RGB[:20]))))


def calibrated(cli, rgb, xyz, status=0):
    text = csv_text(np.column_stack([(255 * rgb).round(), 200 * xyz]), "R,G,B,X,Y,Z")
    return cli("calibrate -o a.toml --model-only", write("a.csv", text), status=status)


def test_a_fit_that_cannot_be_believed_is_refused(cli):
    mixed_up = np.vstack([RGB[:32, ::-1], RGB[32:]])
    assert "the mean dE2000 is" in calibrated(cli, RGB, light(mixed_up), 2).err
    # Green is listed as white, among so many good greys that the mean is small.
    greys = np.linspace(0, 1, 52)[:, None].repeat(3, 1)
    listed, shown = np.vstack([greys, np.ones((1, 3))]), np.vstack([greys, [[0, 1, 0]]])
    assert "the dE2000 at white is" in calibrated(cli, listed, light(shown), 2).err
    assert not Path("a.toml").exists()


def test_a_doubtful_fit_says_so(cli):
    assert "The model " not in calibrated(cli, RGB, light(RGB)).out
    slipped = light(RGB) * np.where((RGB == [1, 1, 0]).all(axis=1, keepdims=True), 0.3, 1)
    said = calibrated(cli, RGB, slipped).out
    assert "misses 1 of 82" in said and "100%, 100%, 0%" in said and "poorly" not in said
    noisy = light(RGB) * np.where(RGB == 1, 1, np.random.default_rng(0).normal(1, 0.06, RGB.shape))
    assert "fits poorly" in calibrated(cli, RGB, noisy).out


def test_an_edid_and_an_icc_profile(cli):
    assert (
        "not a measurement"
        in cli("calibrate -o a.toml --model-only", write("edid", files.edid())).out
    )
    profile = load_profile("a.toml")
    assert (profile.panel.bits, profile.panel.gamma, profile.frc.pattern) == (
        6,
        2.4,
        "hi-frc-checker",
    )
    assert (
        "checksum"
        in cli("calibrate -o a.toml", write("edid", files.edid()[:-1] + b"\0"), status=2).err
    )
    cli("calibrate -o b.toml --model-only", write("a.icm", files.icc()))
    assert np.allclose(
        load_profile("b.toml").panel.primaries, [[0.64, 0.33], [0.3, 0.6], [0.15, 0.06]], atol=5e-4
    )
    shares = (measured("b.toml", 0.4 * np.eye(3))[:, 1] / 120 - 0.001) / 0.999 / SRGB_XYZ[:, 1]
    assert shares == pytest.approx([0.16, 0.1329, 0.16], abs=0.001)


def test_the_measurements_are_never_written_over(cli):
    assert (
        "its input"
        in cli("calibrate -o a.toml", write("a-curve.csv", "0,1\n9,2\n255,99"), status=2).err
    )


@needs_samples
@pytest.mark.parametrize(("name", "argyll"), [("hp_elitebook835", 0.39), ("thinkpad_x61", 0.93)])
def test_real_displays_fit_better_than_argylls_shaper_and_matrix(cli, name, argyll):
    cli("calibrate -o a.toml --model-only --json r.json", path := SAMPLES / f"measure/{name}.ti3")
    readings = read_ti3(path)
    mean = delta_e(measured("a.toml", readings.rgb), readings.xyz, readings.xyz[0]).mean()
    assert mean < argyll and mean == pytest.approx(errors()["model"], abs=0.03)
