"""Logs that give each patch as a channel and a level."""

import re

import numpy as np
import pytest

from emulator import InputError, load_profile
from emulator._colour.difference import SRGB_XYZ
from emulator._formats.displays.curve import read_curve
from emulator._formats.displays.measurements import read_measurement_table
from emulator._formats.luts.read import read_lut
from tests.support.data import write

LEVELS = np.arange(0, 256, 51)
LIT = np.array([[1, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 1, 1], [1, 0, 1], [1, 1, 0]])
GAMMAS = np.array([2.0, 2.2, 2.4])


def patches(count):
    return (LIT[:count, np.newaxis] * LEVELS[:, np.newaxis]).reshape(-1, 3) / 255


def log(labels="WRGB", heading="Channel", is_merged=False):
    xyz = 300 * (0.001 + 0.999 * patches(len(labels)) ** GAMMAS) @ SRGB_XYZ
    cells = [
        f"{'' if is_merged and level else label.format(level)},{level}"
        for label in labels
        for level in LEVELS
    ]
    rows = (
        f"{cell},{y:.6f},{x / (x + y + z):.6f},{y / (x + y + z):.6f}\n"
        for cell, (x, y, z) in zip(cells, xyz, strict=True)
    )
    return f"{heading},Gray,Lv,x,y\n" + "".join(rows)


@pytest.mark.parametrize(
    "text",
    [
        log(),
        log("wrgbcmy", "Pattern"),
        log(["Grey", "Red", "Green", "Blue"], "Colour", is_merged=True),
        log(["White {}", "Red {}", "Green {}", "Blue {}"], "Name"),
        log(["W{}", "R{}", "G{}", "B{}"], ""),
        log(["Weiß", "Rot", "Grün", "Blau"], "Farbe").encode("utf-16"),
    ],
    ids=range(6),
)
def test_a_level_drives_the_channels_that_its_label_names(text, note):
    readings = read_measurement_table(write("a.csv", text))
    assert readings.rgb == pytest.approx(patches(len(readings.rgb) // len(LEVELS)))
    assert "as the channel" in note()
    drives = LEVELS[:, np.newaxis] / 255
    assert read_curve(write("a.csv", text)) == pytest.approx(
        np.hstack([drives, drives**GAMMAS]), abs=1e-6
    )


@pytest.mark.parametrize("seed", range(5))
def test_rows_and_columns_may_come_in_any_order(seed):
    random = np.random.default_rng(seed)
    heading, *rows = (line.split(",") for line in log().splitlines())
    order = random.permutation(len(rows))
    grid = np.vstack([heading, np.array(rows)[order]])[:, random.permutation(len(heading))]
    readings = read_measurement_table(write("a.csv", "\n".join(map(",".join, grid))))
    assert readings.rgb == pytest.approx(patches(4)[order])


def test_a_log_gives_its_display(cli):
    cli("calibrate -o a.toml --model-only", write("a.csv", log()))
    panel = load_profile("a.toml").panel
    assert panel.white_nits == pytest.approx(300, rel=0.002)
    assert np.allclose(panel.primaries, [[0.64, 0.33], [0.3, 0.6], [0.15, 0.06]], atol=1e-3)


@pytest.mark.parametrize(
    ("label", "heading"), [("G{}", "Name"), ("W", "Channel"), ("3", "CH"), ("#1b1b1b", "Color")]
)
def test_labels_that_name_no_colours_leave_a_grey_ramp(label, heading):
    text = "".join(f"1,{line}\n" for line in log([label], heading).splitlines())
    assert read_measurement_table(write("a.csv", "No" + text[1:])).rgb == pytest.approx(patches(1))


def test_one_channels_ramp_is_a_curve_but_no_display():
    path = write("a.csv", log("G"))
    assert read_curve(path).shape == (len(LEVELS), 2)
    with pytest.raises(InputError, match="needs a reading of white"):
        read_measurement_table(path)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (log("0123"), "'Channel' holds numbers"),
        (log("WRGQ"), "line 20: 'Channel' names the channel of each row, but 'Q' is none"),
        ("Channel,Lv,x,y\nK,1,.3,.3\nR,60,.6,.3\nG,200,.3,.6\nW,300,.3,.3", 'no heading says "'),
        ("a,Name,Gray,Lv\nR,W,0,1\nR,R,99,9\nW,W,255,99", "could each name the channel"),
    ],
    ids=range(4),
)
@pytest.mark.parametrize("read", [read_curve, read_measurement_table])
def test_a_doubtful_log_is_refused(read, text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read(write("a.csv", text))


def test_a_gamma_tables_channels_are_not_joined_into_one_curve():
    text = "channel,value\n" + "".join(f"{name},{v}\n" for name in "RGB" for v in (0, 0.4, 1))
    with pytest.raises(InputError, match="a column each"):
        read_lut(write("a.csv", text), 256, 10)


def named_ramp(label):
    rows = (f"{label.format(n)},{n},{1 + n},0.31,0.33\n" for n in LEVELS)
    return "Name,Gray,Lv,x,y\n" + "".join(rows)


@pytest.mark.parametrize(
    "row", ["Total,765,771,1.86,1.98", ",TOTAL:,771,1.86,1.98", "Average,127.5,128.5,0.31,0.33"]
)
@pytest.mark.parametrize("read", [read_curve, read_measurement_table])
def test_a_summary_row_is_refused_by_its_line(read, row):
    with pytest.raises(InputError, match=r"line 8: '\w+' marks a summary"):
        read(write("a.csv", named_ramp("patch {}") + row))


@pytest.mark.parametrize("text", [named_ramp("Average"), named_ramp("patch {}") + "Total: 6"])
def test_a_meters_mode_and_closing_words_are_no_summary_row(text):
    assert read_measurement_table(write("a.csv", text)).rgb == pytest.approx(patches(1))
