import json
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

from emulator import Emulator, load_profile
from tests.support.data import SAMPLES, needs_samples, write

GREYS = range(0, 256, 51)
HEADING = (
    "Starting RGB,End RGB,Complete Response Time (ms), Initial Response Time - {0} (ms),"
    "Perceived Response Time - {0} (ms),Overshoot ({1})"
)


def reading(start, end, push, band, unit):
    """What a photodiode sees of a panel of 9 ms rising and 6 ms falling, at 120 Hz."""
    ms, way = np.arange(0, 60, 0.002), np.sign(end - start)
    old, first, new = (np.clip([start, end + push * (end - start), end], 0, 255) / 255) ** 2.2

    def moved(source, target, time):
        return target + (source - target) * 9 ** (-time / (9 if target > source else 6))

    frame = 1000 / 120
    light = np.where(
        ms < frame, moved(old, first, ms), moved(moved(old, first, frame), new, ms - frame)
    )
    codes, progress = 255 * light ** (1 / 2.2), (light - old) / (new - old)
    if band == "RGB5":
        left, away = way * (codes - start) > 5, np.abs(codes - end) > 5
    else:
        left, away = progress > 0.1, np.abs(progress - 1) > 0.1
    began, entered, settled = ms[left][0], ms[~away][0], ms[away][-1]
    beyond = (way * (codes - end)).max() if unit == "RGB" else 100 * (progress.max() - 1)
    return [start, end, settled, entered - began, settled - began, max(beyond, 0)]


def table(push=0.0, band="RGB5", unit="RGB"):
    rows = (reading(*step, push, band, unit) for step in permutations(GREYS, 2))
    lines = (",".join(f"{round(value, 2):g}" for value in row) for row in rows)
    return "\n".join([HEADING.format(band, unit), *lines, ""])


def fitted(cli, text, options="--refresh 120"):
    cli(f"calibrate -o a.toml --json r.json {options}", write("t.csv", text))
    return json.loads(Path("r.json").read_text())["response"]


@pytest.mark.parametrize(("band", "unit"), [("RGB5", "RGB"), ("10%", "%")])
def test_a_panel_without_overdrive(cli, band, unit):
    fit = fitted(cli, table(0, band, unit))
    assert (fit["rise_ms"], fit["fall_ms"]) == pytest.approx((9, 6), rel=0.015)
    assert max(fit["rms"].values()) < 0.15


def test_overdrive_and_the_refresh_rate_are_found(cli):
    fit = fitted(cli, table(0.3), "")
    assert (fit["rise_ms"], fit["fall_ms"]) == pytest.approx((9, 6), rel=0.03)
    assert (fit["refresh_hz"], fit["overdrive"]) == (120, True) and fit["rms"]["initial"] < 0.2
    with Emulator("a.toml", "cpu") as panel:
        _, first, later = panel.play(
            [np.full((2, 2, 3), grey) for grey in (102, 153, 153)], "drive"
        )
    assert (first.mean(), later.mean()) == (pytest.approx(153 + 0.3 * 51, abs=1.5), 153)
    cli("verify -p a.toml")


def test_the_tools_own_last_line_and_a_german_spreadsheet(cli):
    clean = fitted(cli, text := table(0.3))
    assert fitted(cli, text + '{"Name":"x","RefreshRate":120,"Vsync":true}', "") == clean
    assert fitted(cli, text.replace(",", ";").replace(".", ",").encode("utf-16")) == clean


def test_response_goes_with_a_colour_correction(cli):
    write("ramp.csv", "grey,Y\n" + "".join(f"{g},{0.2 + 200 * (g / 255) ** 2.2}\n" for g in GREYS))
    out = cli(
        "calibrate ramp.csv -o a.toml --html a.html --response", write("t.csv", table(0.3))
    ).out
    assert "RMS error" in out and load_profile("a.toml").panel.rise_ms == pytest.approx(9, rel=0.03)
    assert Path("a.html").read_text("utf-8").count("<img") == 3


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("Initial Response Time - RGB5", "Initial Response Time", "must name its tolerance"),
        ("Perceived Response Time - RGB5", "Perceived Response Time - 3%", "different tolerances"),
        ("Overshoot (RGB)", "Overshoot", "must name its unit"),
        ("\n0,51,", "\n0,300,", "255"),
        ("\n0,51,", "\n0,8,", "too small"),
    ],
)
def test_bad_tables(cli, old, new, words):
    path = write("t.csv", table().replace(old, new))
    assert words in cli("calibrate -o a.toml", path, status=2).err


@needs_samples
def test_a_real_table(cli):
    out = cli("calibrate -o a.toml --json r.json", SAMPLES / "response/osrtt-6x6.csv").out
    fit = json.loads(Path("r.json").read_text())["response"]
    assert "Left out 5 transitions" in out and fit["transitions"] == 25
    assert max(fit["rms"].values()) < 1.3
