import json
import math
import re
import sys
from pathlib import Path

import numpy as np
import pytest

from emulator._analysis import flicker
from emulator._analysis.report.figures import panel_figures
from emulator._analysis.report.grilles import grille_modulation
from emulator._analysis.report.levels import count_levels
from emulator._colour.difference import adaptation_matrix, ciede2000, lab
from emulator._profile.compiled import load_compiled
from tests.support.data import write


@pytest.mark.parametrize(
    ("name", "levels", "colours", "merged"),
    [
        ("frc", 253, 16_194_277, [[252, 255]]),
        ("frc-shift", 253, 16_194_277, [[0, 3]]),
        ("hi-frc", 256, 16_777_216, []),
        ("truncate", 64, 262_144, [[4 * k, 4 * k + 3] for k in range(64)]),
    ],
)
def test_the_published_counts(name, levels, colours, merged):
    counts = count_levels(load_compiled(name))
    assert (counts.levels, counts.colors, counts.merged["G"]) == ([levels] * 3, colours, merged)


def test_mixed_channels_are_counted_colour_by_colour():
    six_bits = {"input.bits": 6, "panel.bits": 6}
    same_red = load_compiled(
        "ideal", six_bits | {"matrix.rows": [[1, 0, 0, 0], [1, 0, 0, 0], [0, 0, 1, 0]]}
    )
    counts = count_levels(same_red)
    assert (counts.levels, counts.colors, "can mix" in counts.colors_meaning) == (
        [64] * 3,
        64**2,
        True,
    )
    rgbw = count_levels(load_compiled("rgbw", six_bits))
    assert (rgbw.colors, rgbw.merged) == (64**3, {"RGBW": []})


def test_watsons_sensitivity():
    assert flicker.sensitivity(np.array([7.5, 15, 30, 60])) == pytest.approx(
        [170.5, 121.7, 27.2, 0.78], abs=0.05
    )


@pytest.mark.parametrize(
    ("first", "second", "difference"),
    [
        ((50, 2.6772, -79.7751), (50, 0, -82.7485), 2.0425),
        ((50, 0, 0), (50, -1, 2), 2.3669),
        ((50, 2.49, -0.001), (50, -2.49, 0.0010), 7.1792),
        ((50, 2.49, -0.001), (50, -2.49, 0.0011), 7.2195),
        ((50, -0.001, 2.49), (50, 0.0010, -2.49), 4.8045),
        ((50, -0.001, 2.49), (50, 0.0011, -2.49), 4.7461),
        ((50, 2.5, 0), (73, 25, -18), 27.1492),
        ((60.2574, -34.0099, 36.2677), (60.4626, -34.1751, 39.4387), 1.2644),
        ((2.0776, 0.0795, -1.135), (0.9033, -0.0636, -0.5514), 0.9082),
    ],
)
def test_ciede2000_against_the_data_of_sharma_wu_and_dalal(first, second, difference):
    pair = np.array([first, second])
    assert ciede2000(pair, pair[::-1]) == pytest.approx([difference] * 2, abs=5e-5)


def test_lab_and_bradford_against_published_values():
    d65, d50 = np.array([0.95047, 1, 1.08883]), np.array([0.96422, 1, 0.82521])
    red, dark = np.array([0.412456, 0.212673, 0.019334]), d65 * 0.001
    assert lab(red, d65) == pytest.approx([53.241, 80.092, 67.203], abs=1e-3)
    assert lab(dark, d65) == pytest.approx([0.9033, 0, 0], abs=1e-4)
    assert adaptation_matrix(d65, d50)[0] == pytest.approx([1.04781, 0.02289, -0.05013], abs=1e-5)


def test_flicker_dc_and_luminance_of_conventional_frc():
    figures = panel_figures(load_compiled("frc", {"panel.contrast": 1e12}))
    high, low = (33 / 63) ** 2.2, (32 / 63) ** 2.2
    square_wave = 4 / math.pi * (high - low) / (high + low)
    assert figures["flicker"]["pixel_spectrum"][130] == pytest.approx([0, square_wave], abs=1e-8)
    assert figures["flicker"]["pixel"][130] == pytest.approx(27.2 * square_wave, rel=0.002)
    assert figures["flicker"]["pixel"][128] == max(figures["flicker"]["field"]) == 0
    assert figures["luminance"][130] == pytest.approx(125 * (high + low))
    assert figures["dc"]["dot"]["row"] == [0, 0, 0.5, 0] * 63 + [0] * 4


def test_the_whole_field_flickers_without_the_checker_and_not_with_it():
    plain = panel_figures(load_compiled("hi-frc", {"frc.pattern": "hi-frc-plain"}))
    checker = panel_figures(load_compiled("hi-frc"))
    assert (
        plain["flicker"]["field_above_threshold"]
        and not checker["flicker"]["field_above_threshold"]
    )
    assert {(max(each["pixel"]), max(each["row"])) for each in checker["dc"].values()} == {
        (0.125, 0)
    }


def test_colour_figures():
    exact = panel_figures(load_compiled("ideal", {"panel.gamma": "srgb", "panel.contrast": 1e12}))
    assert exact["color"]["delta_e_max"] < 1e-5 and exact["color"]["srgb_coverage"] == 1
    assert exact["grey_xy"][100] == pytest.approx([0.3127, 0.3290])
    halved = {
        "panel.primaries": [[0.64, 0.33], [0.3, 0.6], [0.225, 0.33]],
        "panel.white": [0.35, 0.4],
    }
    assert panel_figures(load_compiled("ideal", halved | {"panel.contrast": 1e12}))["color"][
        "srgb_coverage"
    ] == pytest.approx(0.5, abs=0.002)


def test_grilles():
    result = grille_modulation(load_compiled("rgbw", {"panel.contrast": 1e12}))
    assert result["luminance-ratio"] == pytest.approx([1] * 6, abs=1e-4)
    assert result["average"][:2] == pytest.approx([-1, 0], abs=1e-4)


def test_the_page_and_json(cli):
    cli("report -p frc --json one.json")
    one = json.loads(Path("one.json").read_text())
    assert (one["levels"], one["colors"]) == ([253] * 3, 16_194_277)
    odd = write(
        "_$x^$ &b.toml" if sys.platform == "win32" else "_$x^$ <b>.toml",
        'extends = "rgbw"\ndescription = "<script>alert(1)</script>"\n'
        "[input]\nbits = 6\n[panel]\nbits = 6",
    )
    assert "16,194,277" in cli("report -o page.html --json two.json -p frc -p", odd).out
    page = Path("page.html").read_text("utf-8")
    assert "<script" not in page and "<b>" not in page and "&lt;script&gt;" in page
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^"]*)', page)} == {"data:"}
    assert len(json.loads(Path("two.json").read_text())["profiles"]) == 2
