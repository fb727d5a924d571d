import json
import re
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

from emulator import Emulator, load_profile
from emulator._formats.displays.osrtt import read_osrtt
from emulator._formats.displays.osrtt_methods import RunSettings
from tests.support.data import SAMPLES, csv_text, needs_samples, write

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
    size = int(re.search(r"\d+", band)[0])
    if "RGB" in band:  # RGB5 is five codes, and RGB3% that share of the step in codes.
        size = round(abs(end - start) * size / 100) if "%" in band else size
        left, away = way * (codes - start) > size, np.abs(codes - end) > size
    else:
        left, away = progress > size / 100, np.abs(progress - 1) > size / 100
    began, entered, settled = ms[left][0], ms[~away][0], ms[away][-1]
    excess = (way * (codes - end)).max()
    beyond = {
        "RGB": excess,
        "RGB %": 100 * excess / abs(end - start),
        "RGB % of end": 100 * excess / max(end, 1),
        "%": 100 * (progress.max() - 1),
        "% of end": 100 * (way * (light - new)).max() / (new + 0.001),
    }[unit]
    return [start, end, settled, entered - began, settled - began, max(beyond, 0)]


def table(push=0.0, band="RGB5", unit="RGB", headed=None):
    rows = (reading(*step, push, band, unit) for step in permutations(GREYS, 2))
    lines = (",".join(f"{round(value, 2):g}" for value in row) for row in rows)
    return "\n".join([HEADING.format(*headed or (band, unit)), *lines, ""])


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


def settings(tolerance, in_codes, percentage, of_end, **more):
    method = {"Tolerance": tolerance, "gammaCorrected": in_codes, "percentage": percentage}
    overshoot = {"gammaCorrected": False, "endPercent": of_end, "rangePercent": not of_end}
    methods = {"rtMethod": {"Name": "RGB5 Tolerance", **method}, "osMethod": overshoot}
    return json.dumps({"RefreshRate": 120, **more, **methods}, separators=(",", ":"))


@pytest.mark.parametrize(
    ("band", "unit", "headed", "line"),
    [
        ("RGB3%", "RGB %", ("3%", "%"), settings(3, True, True, False)),
        ("RGB10%", "RGB % of end", ("RGB10", "RGB %"), settings(10, True, True, True)),
        ("RGB10", "RGB % of end", ("RGB10", "%"), settings(10, True, False, True)),
        ("3%", "%", ("3%", "%"), settings(3, False, True, False, DateAndTime="25/03/2022 10:00")),
        (
            "10%",
            "% of end",
            ("10%", "%"),
            settings(10, False, True, True, DateAndTime="2022-07-30"),
        ),
    ],
    ids=range(5),
)
def test_the_last_line_tells_the_method(cli, band, unit, headed, line):
    fit = fitted(cli, table(0.3, band, unit, headed) + line, "")
    assert (fit["rise_ms"], fit["fall_ms"]) == pytest.approx((9, 6), rel=0.03)
    assert fit["rms"]["initial"] < 0.25 and fit["rms"]["overshoot"] < 1.3


def test_the_last_line_after_a_spreadsheet():
    cells = settings(3, True, True, True).split(",")
    for line in (",".join(cells), ";".join('"{}"'.format(c.replace('"', '""')) for c in cells)):
        for saved in (line, line.replace('"', "").upper()):
            data = read_osrtt(write("t.csv", table(headed=("3%", "%")) + saved))
            assert (data.refresh_hz, str(data.tolerance), str(data.overshoot_scale)) == (
                120,
                "3% of the step in codes",
                "percent of the end level in codes",
            )


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("empty_cells", [1, 3])
def test_the_last_line_may_start_in_any_column(separator, empty_cells):
    rows = table(headed=("3%", "%")).replace(",", separator)
    line = separator * empty_cells + settings(3, True, True, True)
    data = read_osrtt(write("t.csv", rows + line))
    assert (data.refresh_hz, str(data.tolerance)) == (120, "3% of the step in codes")
    assert len(data.start) == len(read_osrtt(write("t.csv", rows)).start)


@pytest.mark.parametrize(
    ("date", "is_early"),
    [
        ("7/31/2022", True),
        ("31.12.2021", True),
        ("2022/7/9", True),
        ("3/9/2022", False),
        ("1/1/2023", False),
        ("", False),
    ],
)
def test_a_date_is_early_only_if_it_is_in_every_format(date, is_early):
    assert RunSettings(json.dumps({"DateAndTime": date})).is_from_before((2022, 8)) == is_early


def test_an_assumed_method_is_called_so():
    (note,) = read_osrtt(write("t.csv", table(headed=("3%", "%")))).notes
    assert "taken as 3% of the step in light" in note and "JSON would settle" in note


def early_table(heading, band, *columns):
    rows = np.array([reading(*step, 0.3, band, "RGB % of end") for step in permutations(GREYS, 2)])
    return csv_text(rows[:, [0, 1, *columns]].round(2), f"Starting RGB, End RGB, {heading}")


def test_the_tables_of_early_versions(cli):
    heading = "Complete Response Time (ms), 10% Response Time (ms), Overshoot RGB (%)"
    fit = fitted(cli, early_table(heading, "10%", 2, 3, 5))
    assert (fit["rise_ms"], fit["fall_ms"]) == pytest.approx((9, 6), rel=0.03)
    text = early_table("Response Time (ms), Overshoot RGB (%)", "1%", 4, 5)
    fit = fitted(cli, text + "0,26,NaN,0\n", "--refresh 120 --html a.html")
    assert (fit["rise_ms"], fit["fall_ms"]) == pytest.approx((9, 6), rel=0.03)
    assert (fit["transitions"], set(fit["rms"])) == (30, {"complete", "overshoot"})


def test_complete_times_without_overshoot_give_no_overdrive(cli):
    rows = [(old, new, 4 + abs(new - old) / 102, 0) for old, new in permutations(GREYS, 2)]
    heading = "Starting RGB, End RGB, Response Time (ms), Overshoot RGB (%)"
    fit = fitted(cli, csv_text(rows, heading), "--refresh 144")
    assert not fit["overdrive"] and fit["rms"]["complete"] < 0.7


@pytest.mark.parametrize(
    ("slow", "fast", "status", "words"),
    [(5000, 4000, 2, "does not fit"), (90, 1, 2, "does not fit"), (9, 3, 0, "fits poorly")],
)
def test_times_that_the_model_cannot_have(cli, slow, fast, status, words):
    rows = [(*step, fast if n % 5 else slow, 0) for n, step in enumerate(permutations(GREYS, 2))]
    path = write("t.csv", csv_text(rows, "Starting RGB,End RGB,Initial 10%,Overshoot (RGB)"))
    outcome = cli("calibrate -o a.toml --refresh 60", path, status=status)
    assert words in outcome.out + outcome.err and Path("a.toml").exists() == (status == 0)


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
        ("\n0,51,", f"\n{settings(3, False, True, False)}\n0,51,", "does not match"),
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
