"""The report's uniformity, against values that are worked out here."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from emulator import InputError
from emulator._analysis.report import uniformity
from emulator._analysis.report.sign_off import read_limits
from emulator._analysis.report.uniformity import uniformity_figures, uniformity_summary
from emulator._analysis.report.uniformity_plots import uniformity as picture
from emulator._profile.compiled import load_compiled
from tests.support.data import write
from tests.support.maps import around, plateaus, with_stage

GREYS = np.array([0, 26, 64, 128, 255])
RED, BLUE = (0.64, 0.33), (0.15, 0.06)


def test_nine_points_and_the_area_against_the_formula():
    gains = plateaus([[0.8, 0.9, 0.85], [0.95, 1, 0.9], [0.7, 0.9, 0.75]])
    offsets = plateaus([[0.02, 0, 0], [0, 0, -0.03], [0, 0.01, 0]])
    gains[2:4, 7:9] = 0.5  # This blotch lies between the nine points.
    keys = {"panel.gain_map": gains, "panel.offset_map": offsets, "panel.contrast": 200}
    found = uniformity_figures(load_compiled("ideal", keys))
    drives = (GREYS[:, None, None] / 255 + offsets).clip(0, 1)
    nits = 250 * gains * (0.005 + 0.995 * drives**2.2)
    nine = nits[:, [1, 6, 10]][:, :, [1, 6, 10]]
    assert (found["greys"], found["size"]) == (GREYS.tolist(), [320, 180])
    assert found["nine_point_nits"] == pytest.approx(nine, rel=1e-6)
    for key, values in (("nine_point_percent", nine), ("area_percent", nits)):
        wanted = 100 * values.min(axis=(1, 2)) / values.max(axis=(1, 2))
        assert found[key] == pytest.approx(wanted, rel=1e-5)
    summary = uniformity_summary(found)
    assert summary["uniformity_percent"] == found["nine_point_percent"][1] < 62
    assert summary["area_uniformity_percent_100"] == pytest.approx(50)
    assert summary["uniformity_delta_uv"] == 0


def test_the_colour_shift_is_the_widest_between_any_two_places():
    gains = np.ones((3, 3, 3))
    gains[0, 0], gains[2, 1] = (1, 0, 0), (0, 0, 1)
    found = uniformity_figures(load_compiled("ideal", {"panel.gain_map": plateaus(gains)}))
    red, blue = (np.array([4 * x, 9 * y]) / (12 * y - 2 * x + 3) for x, y in (RED, BLUE))
    assert found["delta_uv"] == pytest.approx([np.hypot(*(red - blue))] * 5, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "keys"),
    [("tn", {"panel.size": [70, 50]}), ("frc", {"frc.pattern": "bayer", "panel.size": [61, 45]})],
)
def test_a_dithers_tile_and_its_dark_lines_are_no_mura(name, keys):
    found = uniformity_figures(load_compiled(name, keys | {"panel.gain_map": np.ones((2, 2))}))
    assert found["area_percent"] == [100] * 5
    assert picture([{"uniformity": found}]) is None


def test_an_even_panel_is_not_run(monkeypatch):
    monkeypatch.setattr(uniformity, "panel_for", None)
    summary = uniformity_summary(uniformity_figures(load_compiled("mini-led")))
    assert summary.pop("uniformity_delta_uv") == 0
    assert set(summary.values()) == {100}


def test_a_stage_alone_can_make_a_panel_uneven(monkeypatch):
    compiled = with_stage("ideal", "codes >> (np.indices(codes.shape)[0] > 120)", {})
    monkeypatch.setattr(uniformity, "_DRIVE_BYTES", 200_000)  # The rows are then shown in turns.
    found = uniformity_figures(compiled)
    assert found["nine_point_percent"][3] == pytest.approx(
        100 * (0.001 + 0.999 * (64 / 255) ** 2.2) / (0.001 + 0.999 * (128 / 255) ** 2.2)
    )
    assert np.argmin(found["nine_point_nits"][3], axis=0).tolist() == [2, 2, 2]


def test_limits_the_text_and_the_page(cli):
    np.save("gains.npy", around(1, 0.75))
    write("limits.toml", "uniformity_percent = {min = 80}\nuniformity_delta_uv = {max = 0.004}")
    keys = "--set panel.gain_map=gains.npy --set input.bits=6 --set panel.bits=6"
    said = cli(f"report -p ideal {keys} --limits limits.toml --json r.json -o r.html", status=1)
    assert re.search(r"nine points +75.0%, 75.0%, 75.0%, 75.0%, 75.0%", said.out)
    assert "uniformity_percent is 75, but must be at least 80" in said.out + said.err
    assert [e["passed"] for e in json.loads(Path("r.json").read_text())["limits"]] == [False, True]
    assert "The luminance across the panel" in Path("r.html").read_text("utf-8")
    with pytest.raises(InputError, match="is a percentage"):
        read_limits({"area_uniformity_percent_50": {"min": 0.8}})


def test_a_grey_without_light_has_no_uniformity():
    keys = {"zones.size": [2, 2], "panel.size": [40, 40], "panel.gain_map": around(1, 0.5)}
    found = uniformity_figures(load_compiled("mini-led", keys))
    assert list(uniformity.uniformity_left_out(found)) == [
        "uniformity_percent_0",
        "area_uniformity_percent_0",
    ]
    assert uniformity_summary(found)["uniformity_percent"] == pytest.approx(50)
    assert picture([{"name": "dark", "uniformity": found}]).startswith("data:image/png")
