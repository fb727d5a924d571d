"""The report's windows, checkerboard and halo, against values that are worked out here."""

import json
from pathlib import Path

import numpy as np
import pytest

from emulator import InputError, report
from emulator._analysis.report.sizes import picture_size
from emulator._analysis.report.summary import left_out, summary_figures
from emulator._analysis.report.windows import window_figures
from emulator._profile.compiled import load_compiled
from tests.support.buffers import compiled_with, constant

SPREAD = [(0.6546, 1.10), (0.2774, 2.16), (0.0727, 4.99)]


def backlight(lit, x, y):
    """B at points that are given in zones, as the manual's formula has it."""
    down, across = np.indices(lit.shape) + 0.5
    squared = (x[..., None, None] - across) ** 2 + (y[..., None, None] - down) ** 2
    light = sum(weight * np.exp(-squared / (2 * sigma**2)) for weight, sigma in SPREAD)
    return (light * lit).sum(axis=(-2, -1)) / light.sum(axis=(-2, -1))


def mean_backlight(lit, columns, rows):
    """B in each of these columns of a picture with 20 pixels to a zone, averaged over the rows."""
    return backlight(lit, *np.meshgrid((np.r_[columns] + 0.5) / 20, (np.r_[rows] + 0.5) / 20)).mean(
        0
    )


def zones(rows, columns):
    lit = np.zeros((9, 16))
    lit[rows, columns] = 1
    return lit


def test_local_dimming_against_the_formula_of_the_spread():
    compiled = load_compiled("mini-led", {"zones.size": [16, 9]})
    found, leak = window_figures(compiled), 600 / 1000
    assert picture_size(compiled) == (320, 180)
    box, middle = zones(np.s_[4], np.s_[7:9]), np.s_[86:94]  # The box is 32x18 pixels.
    halo = leak * mean_backlight(box, np.s_[176:320], middle)
    assert found["halo"]["nits"] == pytest.approx(halo, rel=0.004)
    glow = halo - halo[-16:].mean()
    assert found["halo"]["glow_nits"] == pytest.approx(glow[0], rel=0.002)
    assert found["halo"]["width_percent"] == pytest.approx((glow > glow[0] / 2).sum() / 3.2)

    tenth = zones(np.s_[3:6], np.s_[5:11])  # The window of 10% is 101x57 pixels.
    for index, lit in ((0, box), (3, tenth)):
        peak, black = (found["windows"][key][index] for key in ("peak_nits", "black_nits"))
        assert peak == pytest.approx(
            600 * mean_backlight(lit, np.s_[152:168], middle).mean(), 0.002
        )
        assert black == pytest.approx(
            leak * mean_backlight(lit, np.s_[:16], np.s_[:8]).mean(), 0.002
        )


def test_the_checkerboard_against_the_formula_of_the_spread():
    found = window_figures(load_compiled("mini-led", {"zones.size": [8, 4]}))["checkerboard"]
    is_white = np.indices((4, 4)).sum(axis=0) % 2 == 0
    x, y = np.meshgrid(np.arange(4) * 2 + 1.0, np.arange(4) + 0.5)
    light = backlight(is_white.repeat(2, axis=1), x, y)
    white, black = 600 * light[is_white].mean(), 0.6 * light[~is_white].mean()
    assert list(found.values()) == pytest.approx([white, black, white / black], rel=0.003)


def test_the_brighter_side_of_the_box_counts():
    panel = {"backlight": "lamps", "spread": []}
    halo = window_figures(compiled_with(panel, lamps=constant([[0, 4095, 0, 0]])))["halo"]
    assert (halo["glow_nits"], halo["width_percent"]) == pytest.approx((0.25, 25 - 5))


def test_a_power_limiter_shows_without_any_backlight():
    def limiting(codes, context):
        return codes * 51 // max(51, context.buffers["load"][0, 0, 2])

    stages = {"load": {"type": "statistics"}, "limit": {"reads": ["load"], "python": limiting}}
    found = window_figures(compiled_with({"contrast": 1e12}, **stages))
    means = [255 * percent // 100 for percent in (1, 2, 5, 10, 25, 50, 75, 100)]
    wanted = [250 * (255 * 51 // max(51, mean) / 255) ** 2.2 for mean in means]
    assert found["windows"]["peak_nits"] == pytest.approx(wanted)
    assert found["checkerboard"]["white_nits"] == pytest.approx(wanted[5])
    assert (found["halo"]["glow_nits"], found["halo"]["width_percent"]) == (0, 0)


@pytest.mark.parametrize(
    "profile", ["tn", {"extends": "rgbw", "input": {"bits": 6}, "panel": {"bits": 6}}]
)
def test_an_evenly_lit_panel_has_its_full_field_figures_in_every_window(profile):
    summary = report(profile).summary
    for key in ("peak_nits", "peak_nits_1", "peak_nits_100", "ansi_white_nits"):
        assert summary[key] == pytest.approx(summary["white_nits"])
    for key in ("black_nits_1", "black_nits_75", "ansi_black_nits"):
        assert summary[key] == pytest.approx(summary["black_nits"])
    assert summary["halo_nits"] == 0


@pytest.mark.parametrize(
    ("keys", "size"),
    [
        ({}, (640, 360)),
        ({"zones.size": [1, 1]}, (320, 180)),
        ({"zones.size": [200, 2]}, (1920, 1080)),
        ({"zones.size": [2, 256]}, (1920, 1080)),
        ({"panel.size": [1366, 768]}, (1366, 768)),
    ],
)
def test_the_picture_resolves_the_zones(keys, size):
    assert picture_size(load_compiled("mini-led", keys)) == size


def test_a_panel_too_small_for_a_window_is_refused():
    with pytest.raises(InputError, match="128x16, but measuring its windows takes at least 32"):
        window_figures(load_compiled("laptop-cabc", {"panel.size": [128, 16]}))


def test_a_backlight_that_stays_off_is_refused():
    keys = {"extends": "ideal", "input": {"bits": 6}, "panel": {"bits": 6, "backlight": "off"}}
    with pytest.raises(InputError, match="no light for a white picture"):
        report(keys | {"pipeline": ["off"], "off": constant([[0]])})


def test_figures_without_an_answer_are_explained_and_meet_no_limit(cli):
    """The lamp follows green alone, so that black, red and blue give no light."""
    keys = ["zones.size=[1,1]", "zones.of=green", "input.bits=6", "panel.bits=6"]
    Path("l.toml").write_text("contrast = { min = 1 }\nsrgb_coverage = { max = 1 }")
    command = f"report -p mini-led --set {' --set '.join(keys)} --limits l.toml --json r.json"
    out = cli(f"{command} -o r.html", status=1).out
    assert "contrast is not defined, but must be at least 1. A black field gives no light" in out
    assert "0 met, 2 not" in out and "A primary gives no light" in Path("r.html").read_text("utf-8")
    found = json.loads(Path("r.json").read_text())
    assert found["left_out"].keys() == {"contrast", "srgb_coverage", "p3_coverage"}
    assert found["grey_xy"][0] == [None, None] and found["step_percent"][1] is None


def test_transitions_that_do_not_settle_leave_their_figures_out():
    found = report("ideal")
    found["transitions"]["unsteady"] = [[0, 255]]
    assert "such as 0 to 255" in left_out(found)["overshoot_percent"]
    assert summary_figures(found)["response_ms_max"] is None
