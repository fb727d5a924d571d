"""What `calibrate` corrects to, and by which method."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from emulator._analysis.report.figures import panel_figures
from emulator._colour.difference import SRGB_XYZ, colour_cube, delta_e, srgb_xyz
from emulator._colour.primaries import primary_xyz
from emulator._profile.compiled import load_compiled
from tests.analysis.test_calibrate import RGB, errors, measured
from tests.support import files
from tests.support.data import SAMPLES, needs_samples, write

D65 = (0.3127, 0.329)
P3 = primary_xyz(((0.68, 0.32), (0.265, 0.69), (0.15, 0.06)), D65)
WIDE = primary_xyz(((0.7, 0.3), (0.19, 0.76), (0.135, 0.05)), (0.3, 0.32))
UNSEEN = np.round(255 * np.random.default_rng(1).random((60, 3))) / 255


@pytest.fixture(autouse=True)
def wide_display(in_scratch_folder):
    write("wide.ti3", files.ti3(RGB, (0.001 + 0.999 * RGB ** [2.1, 2.2, 2.4]) @ WIDE))


def xy(xyz):
    return xyz[:2] / xyz.sum()


@pytest.mark.parametrize("method", ["published", "linear", "lut3d"])
def test_black_stays_black_and_a_wide_gamut_is_narrowed(cli, method):
    out = cli(f"calibrate wide.ti3 -o a.toml --json r.json --method {method}").out
    black, white = measured("a.toml", np.array([[0, 0, 0], [1, 1, 1]]))
    contrast = json.loads(Path("r.json").read_text())["contrast"]
    assert contrast["before"] == pytest.approx(1000, rel=0.01)
    assert 900 < contrast["after"] == pytest.approx(white[1] / black[1], rel=0.002)
    assert f"and {contrast['after']:,.0f}:1 after" in out
    assert white == pytest.approx(80 * SRGB_XYZ.sum(axis=0), rel=0.004)
    error = delta_e(measured("a.toml", UNSEEN) / 80, srgb_xyz(UNSEEN), white / 80).mean()
    assert error < (errors()["uncorrected"] / 2 if method == "published" else 0.3)
    cli("verify -p a.toml")


def test_p3(cli):
    cli("calibrate wide.ti3 -o a.toml --method linear --target P3")
    colours = colour_cube(2)[1:]
    assert measured("a.toml", colours) / 80 == pytest.approx(colours @ P3, abs=0.006)


def test_bt1886_follows_the_displays_own_black(cli):
    cli("calibrate wide.ti3 -o a.toml --target bt1886 --method linear --nits 100")
    greys = np.array([0, 16, 51, 128, 204, 255]) / 255
    luminance = measured("a.toml", greys[:, None].repeat(3, 1))[:, 1]
    black, white = luminance[[0, -1]] ** (1 / 2.4)
    assert luminance == pytest.approx((black + greys * (white - black)) ** 2.4, rel=0.02)


@pytest.mark.parametrize(
    ("white", "wanted"),
    [
        ("D50", (0.3457, 0.3585)),
        ("9300K", (0.2831, 0.2971)),
        ("0.32,0.34", (0.32, 0.34)),
        ("native", (0.3, 0.32)),
    ],
)
def test_white_points(cli, white, wanted):
    cli("calibrate wide.ti3 -o a.toml --method linear --white", white)
    for grey in measured("a.toml", np.array([[0.4] * 3, [1] * 3])):
        assert xy(grey) == pytest.approx(wanted, abs=0.0012)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--white warm", "must be x,y"),
        ("--white 2000K", "4000K to 25000K"),
        ("--white 0.1,0.8", "outside"),
        ("--model-only --target p3", "none is made"),
        ("--refresh 144", "none is given"),
    ],
)
def test_bad_requests(cli, options, words):
    assert words in cli(f"calibrate wide.ti3 -o a.toml {options}", status=2).err
    assert not list(Path().glob("a*"))


def test_the_page(cli):
    name = Path("wide.ti3").rename("a&b.ti3")
    cli("calibrate -o a.toml --method linear --html a.html", name)
    page = Path("a.html").read_text("utf-8")
    assert "a&amp;b.ti3" in page and re.search(r"Contrast is [\d,]+:1 before", page)
    assert [link[:5] for link in re.findall(r'(?:src|href)="(data:image|http)', page)] == [
        "data:"
    ] * 2


@needs_samples
def test_a_laptops_edid_keeps_its_contrast(cli):
    cli("calibrate -o a.toml", SAMPLES / "edid/auo38ed_6bit.txt")
    assert panel_figures(load_compiled("a.toml"))["contrast"] > 980
