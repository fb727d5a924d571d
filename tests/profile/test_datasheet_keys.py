"""Keys that are typed in from a datasheet: size, depths, inversion and standard curves."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from emulator import Emulator, InputError, load_profile
from emulator._analysis.report.fields import srgb_errors
from emulator._colour.curves import gsdf_nits
from emulator._profile.compiled import load_compiled
from tests.support.data import flat, noise, write

GREYS = np.arange(256, dtype=np.uint8).reshape(1, -1, 1).repeat(3, axis=2)


@pytest.mark.parametrize(
    "keys",
    [
        {"frc.pattern": "truncate"},
        {"frc.pattern": "round", "expand.mapping": "shift"},
        {"frc.pattern": "bayer", "expand.mapping": "toe-shoulder"},
        {"frc.pattern": "blue-noise", "gamma.target": "srgb"},
        {"frc.thresholds": [[0, 2, 1], [3, 1, 0]], "gamma.file": "curve.csv"},
    ],
)
@pytest.mark.parametrize("depths", [(5, 6, 5), (6, 4, 5)])
def test_each_channel_has_the_codes_of_a_panel_of_its_own_depth(keys, depths):
    write("curve.csv", "0\n0.4\n1.0\n")
    image = np.vstack([noise(9, 256, 3), GREYS])
    mixed = Emulator(load_profile("ideal", keys | {"panel.bits": depths}))
    for channel, bits in enumerate(depths):
        alone = Emulator(load_profile("ideal", keys | {"panel.bits": bits}), "cpu")
        for frame in (0, 5, 43):
            for stage, view, tolerance in (
                ("drive", "light", 0),
                ("screen", "signal", 0),
                ("screen", "light", 1),
            ):
                ours, wanted = (p.render(image, frame, stage, view=view) for p in (mixed, alone))
                assert np.abs(ours.astype(int) - wanted)[..., channel].max() <= tolerance


def test_w_has_the_depth_of_g():
    keys = {"panel.bits": "5-6-5", "frc.pattern": "truncate", "rgbw.method": "average"}
    codes = Emulator(load_profile("rgbw", keys)).render(GREYS.repeat(2, axis=1), stage="drive")
    assert codes.max(axis=(0, 1)).tolist() == [0, 0, 0, 63]


def test_a_code_beyond_its_channels_depth_never_passes(cli):
    cli("record pattern:white --size 4x2 -p rgb565 --stage drive -o a.npy")
    np.save("b.npy", np.load("a.npy") + np.array([1, 0, 0], np.uint16))
    assert "32, which is no 5-bit code" in cli("compare a.npy b.npy --tolerance 2", status=1).out


def test_levels_are_counted_for_each_depth(cli):
    cli("report -p rgb565 --set frc.pattern=truncate --set panel.inversion=+--,-+- --json r.json")
    result = json.loads(Path("r.json").read_text())
    assert (result["levels"], "tile" in result["dc"]) == ([32, 64, 32], True)


def signs(inversion, frame):
    keys = {"panel.inversion": inversion, "panel.vcom_offset": 0.1}
    shown = Emulator(load_profile("ideal", keys)).render(flat(128, 9, 11), frame)
    return np.sign(shown.reshape(9, -1) - 128.0)


@pytest.mark.parametrize("frame", [0, 1])
def test_inversion(frame):
    row, j = np.indices((9, 33))
    assert np.array_equal(signs("1+2-dot", frame), (-1) ** (frame + (row + 1) // 2 + j))
    for tile in (["+-", "-+"], "[+-,-+]", ["+ −", "− +"]):
        assert np.array_equal(signs(tile, frame), signs("dot", frame))
    wanted = np.array([[1, 1, -1, 1, -1], [-1, 1, 1, 1, 1], [-1] * 5])[row % 3, j % 5]
    assert np.array_equal(signs(["++-+-", "-++++", "-----"], frame), wanted * (-1) ** frame)
    assert (signs(["-" * 32] * 32, frame) == -((-1) ** frame)).all()


def luminance(target, **panel):
    keys = {"gamma.target": target, "gamma.bits": 14, "panel.bits": 14}
    keys |= {f"panel.{key}": value for key, value in panel.items()}
    return Emulator(load_profile("ideal", keys), "cpu").render(GREYS, stage="light")[0, :, 1]


def test_bt1886_follows_the_recommendation_from_the_panels_black():
    black, white = 0.2, 100
    a = (white ** (1 / 2.4) - black ** (1 / 2.4)) ** 2.4
    b = black ** (1 / 2.4) / (white ** (1 / 2.4) - black ** (1 / 2.4))
    wanted = a * (np.arange(256) / 255 + b) ** 2.4
    assert luminance("BT.1886", white_nits=100, contrast=500) == pytest.approx(wanted, rel=2e-3)


def test_dicom_has_equal_steps_of_the_standards_index():
    assert gsdf_nits(np.array([1, 512, 1023])) == pytest.approx([0.05, 130.065, 3993.4], rel=5e-4)
    shown = luminance("dicom", white_nits=400, contrast=[700, 800, 900]).astype(float)
    c = np.log10(shown)  # The standard's own inverse, which the product does not use.
    terms = (
        71.498068,
        94.593053,
        41.912053,
        9.8247004,
        0.28175407,
        -1.1878455,
        -0.18014349,
        0.14710899,
        -0.017046845,
    )
    index = np.polynomial.polynomial.polyval(c, terms)
    assert index == pytest.approx(np.linspace(index[0], index[-1], 256), abs=0.15)
    assert shown[-1] == pytest.approx(400)


def test_a_native_size_sizes_patterns_and_fits_the_rest(cli):
    Image.fromarray(noise(30, 30, 3)).save("in.png")
    for line, shape in (
        ("pattern:ramp", (272, 480)),
        ("in.png", (272, 480)),
        ("in.png --size 40x20", (20, 40)),
        ("pattern:ramp --set panel.size=24×12", (12, 24)),
    ):
        assert "--fit" not in cli(f"record {line} -p rgb565 --stage input -o a.npy").err
        assert np.load("a.npy").shape[1:3] == shape
    cli("record in.png -p rgb565 --stage input -o a.npy")
    cli("record in.png -p ideal --fit --size 480x272 --stage input -o b.npy")
    cli("compare a.npy b.npy")


def test_the_srgb_pair_and_the_figures_in_srgb_modes_description():
    def error(*profile):
        return srgb_errors(load_compiled(*profile))[1].mean()

    assert error("srgb-after") < error("srgb-before") / 4
    assert load_profile("srgb-after").panel == load_profile("srgb-before").panel
    words = (
        f"{error('srgb-mode'):.1f} dE2000 from sRGB, and {error('srgb-mode', {'matrix': None}):.2f}"
    )
    assert words in load_profile("srgb-mode").description


def test_released_profiles_keep_format_1_and_new_keys_need_2(cli):
    assert "stagger" not in (text := cli("profiles full").out) and "format = 1" in text
    for key in (
        "panel.size=4x4",
        "panel.inversion=1+2-dot",
        "gamma.target=bt1886",
        "rgbw.stagger=true",
    ):
        write("p.toml", text := cli(f"profiles full --set {key}").out)
        assert "format = 2" in text and cli("profiles p.toml").out == text


@pytest.mark.parametrize(
    ("name", "keys", "words"),
    [
        ("hi-frc", {"panel.bits": [5, 6, 5]}, "cannot take 9 bits to 5-6-5. These can: trunc"),
        ("ideal", {"panel.bits": [5, 8, 5]}, "the last stage must be an frc"),
        ("rgb565", {"panel.bits": [5, 12, 5]}, "at most the 9 that arrive"),
        ("rgb565", {"frc.bits": 6}, "frc.bits must be left out"),
        ("rgb565", {"panel.bits": [5, 6]}, "three such as"),
        ("rgb565", {"panel.size": [480, 0]}, "each from 1 to 16384"),
        ("rgb565", {"panel.size": [16384, 16384]}, "past the limit"),
        ("ideal", {"panel.inversion": ["+-", "+"]}, "or a tile such as"),
        ("ideal", {"panel.inversion": ["+" * 33]}, "up to 32 signs"),
        ("ideal", {"panel.inversion": []}, "or a tile such as"),
        ("ideal", {"panel.subpixels": "rwbg"}, "needs an .rgbw. section"),
        ("ideal", {"panel.subpixels": "pentile"}, "or the name of a .png"),
        ("va", {"gamma.target": "dicom", "panel.contrast": 1e5}, "defined from 0.05 to 3993"),
    ],
)
def test_refusals(name, keys, words):
    with pytest.raises(InputError, match=words):
        load_profile(name, keys)
