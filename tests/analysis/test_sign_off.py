import json
import math
import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

from emulator import Emulator
from emulator._analysis.report.figures import panel_figures
from emulator._analysis.report.summary import FIGURES
from emulator._colour.difference import colour_temperature
from emulator._colour.primaries import xyz_of
from emulator._profile.compiled import load_compiled
from tests.support.data import csv_text, write

NO_LEAK = {"panel.contrast": 1e12}


def figures(name, overrides=None):
    return panel_figures(load_compiled(name, overrides or {}))


def test_reversals_are_those_of_the_rendered_light(cli):
    out = cli("report -p tn --json r.json").out
    with Emulator("tn", "cpu") as panel:
        fields = np.arange(256).repeat(16 * 16 * 3).reshape(-1, 16, 3)  # One above the other.
        frames = [panel.render(fields, f, "light")[..., 1] for f in range(panel.cycle)]
    light = np.reshape(frames, (len(frames), 256, -1)).mean(axis=(0, 2), dtype=float)
    falls = [grey for grey in range(1, 256) if light[grey] < light[grey - 1] * (1 - 1e-6)]
    assert json.loads(Path("r.json").read_text())["reversals"] == falls
    assert len(falls) == 61 and "NO: falls at 61 greys" in out


def test_a_swap_in_a_table_is_a_reversal_and_merged_greys_are_none():
    table = np.arange(256)
    table[[100, 101]] = 101, 100
    write("swap.csv", csv_text(4 * table[:, None]))
    assert figures("ideal", {"gamma.file": "swap.csv", "frc.pattern": "truncate"})["reversals"] == [
        101
    ]
    assert figures("truncate")["reversals"] == []


def test_gamma_and_steps_of_a_power_law():
    found = figures("ideal", {"panel.gamma": 2.6} | NO_LEAK)
    assert found["gamma"][1:255] == pytest.approx([2.6] * 254)
    assert (found["gamma"][0], found["gamma"][255]) == (None, None)
    assert found["step_percent"][101] == pytest.approx(100 * (1.01**2.6 - 1))
    assert found["summary"]["gamma"] == pytest.approx(2.6)
    assert tuple(found["summary"]) == FIGURES


@pytest.mark.parametrize(
    ("xy", "kelvin"),
    [((0.44757, 0.40745), 2856), ((0.3457, 0.3585), 5003), ((0.299, 0.3149), 7504)],
)
def test_the_temperatures_of_illuminants_a_d50_and_d75(xy, kelvin):
    assert colour_temperature(xyz_of(xy)[None])[0] == pytest.approx(kelvin, rel=0.002)


def test_the_tint_of_greys():
    found = figures("ideal", {"panel.gamma": [2.2, 2.2, 1.8]} | NO_LEAK)
    (u, v), (white_u, white_v) = (
        np.array([4 * x, 9 * y]) / (12 * y - 2 * x + 3)
        for x, y in (found["grey_xy"][128], found["grey_xy"][255])
    )
    assert found["grey_delta_uv"][128] == pytest.approx(math.hypot(u - white_u, v - white_v))
    assert found["grey_cct"][128] > found["grey_cct"][255] + 1000


def test_p3_coverage_is_the_ratio_of_areas_for_a_gamut_inside_it():
    inside = [[0.6, 0.33], [0.3, 0.6], [0.2, 0.15]]
    p3 = [[0.68, 0.32], [0.265, 0.69], [0.15, 0.06]]
    small, large = (np.linalg.det(np.column_stack([each, np.ones(3)])) for each in (inside, p3))
    found = figures("ideal", {"panel.primaries": inside} | NO_LEAK)
    assert found["color"]["p3_coverage"] == pytest.approx(small / large, abs=0.002)


@pytest.mark.parametrize("scheme", ["row", "column", "dot", "2-dot"])
def test_vcom_flickers_most_on_the_pattern_of_the_panels_own_inversion(scheme):
    found = figures("ideal", {"panel.inversion": scheme, "panel.vcom_offset": 0.002})
    flicker = {name: each["flicker"] for name, each in found["inversion_flicker"].items()}
    assert flicker.pop(scheme) > 0.1 and max(flicker.values()) < 0.01
    assert figures("ideal", {"panel.inversion": scheme})["summary"]["inversion_flicker"] == 0


def test_grey_to_grey_times_are_the_panels_and_overdrive_shortens_them():
    slow = {"panel.rise_ms": 20, "panel.fall_ms": 30}
    found = figures("ideal", slow)["transitions"]
    times = np.array(found["ms"], float)
    assert times[np.triu_indices(6, 1)] == pytest.approx(20, abs=0.02)
    assert times[np.tril_indices(6, -1)] == pytest.approx(30, abs=0.02)
    assert np.nanmax(np.array(found["overshoot"], float)) == 0
    driven, overdriven = (
        figures("ideal", slow | {"pipeline": ["overdrive"], "overdrive.strength": each})[
            "transitions"
        ]
        for each in (1, 2)
    )
    assert driven["ms"][2][3] < 14 and driven["ms"][0][5] == pytest.approx(20, abs=0.02)
    assert driven["overshoot"][2][3] < 2 < 10 < overdriven["overshoot"][2][3]


@pytest.mark.parametrize("names", ["rgbw", "ideal", "tn -p hi-frc -p overdrive"])
def test_no_plot_is_empty_and_a_later_curve_is_thinner(cli, monkeypatch, names):
    drawn, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda f, *a, **k: (drawn.append(f), save(f, *a, **k)))
    cli(f"report -o r.html -p {names}")
    titled = [axes for figure in drawn for axes in figure.axes if axes.get_title("left")]
    assert len(titled) > 5
    for axes in titled:
        curves = [line for line in axes.lines if line.get_linestyle() == "-"]
        values = [line.get_ydata() for line in axes.lines if len(line.get_ydata()) > 2]
        values += [np.ma.filled(each.get_array(), 0) for each in axes.images]
        values += [each.get_array() for each in axes.collections if each.get_array() is not None]
        assert any(np.nansum(np.abs(np.ma.filled(each, 0))) for each in values), axes.get_title(
            "left"
        )
        widths = [line.get_linewidth() for line in curves]
        assert widths == sorted(set(widths), reverse=True), axes.get_title("left")


def test_limits_make_a_check(cli):
    shutil.copy(Path(__file__).parents[1] / "stored/limits-1/limits.toml", "limits.toml")
    assert "4 limits: 4 met" in cli("report -p hi-frc --limits limits.toml").out
    out = cli(
        "report -p hi-frc -p tn --limits limits.toml --junit j.xml --json r.json -o r.html",
        status=1,
    ).out
    assert "FAIL  tn: reversals is 61, but must be at most 0" in out
    cases = ElementTree.parse("j.xml").findall(".//testcase")
    failed = [case.get("name") for case in cases if case.find("failure") is not None]
    assert (len(cases), failed) == (8, ["tn: reversals", "tn: contrast", "tn: delta_uv"])
    assert [each["passed"] for each in json.loads(Path("r.json").read_text())["profiles"]] == [
        True,
        False,
    ]
    assert "61: FAILS" in Path("r.html").read_text("utf-8")


def test_a_figure_that_is_not_defined_meets_no_limit(cli):
    write("l.toml", "cct = { min = 1000 }")
    out = cli("report -p ideal --set panel.white=[0.3,0.5] --limits l.toml", status=1).out
    assert "cct is not defined" in out


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("format = 1", "holds no limit"),
        ("format = 2\ngamma = { min = 2 }", "format is 2"),
        ("gama = { min = 2 }", "gamma"),
        ("gamma = 2.2", "must be like"),
        ("gamma = {}", "or max is needed"),
        ("gamma = { min = 3, max = 2 }", "above its max"),
        ("gamma = { mini = 3 }", "mini"),
        ("gamma = { max = nan }", "gamma.max"),
        ("srgb_coverage = { min = 95 }", "not a percentage"),
    ],
)
def test_bad_limits(cli, text, words):
    assert words in cli("report --limits", write("l.toml", text), status=2).err
