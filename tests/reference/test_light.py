"""The light model against closed forms, on both back ends."""

import math

import numpy as np
import pytest

from emulator import Emulator, load_profile
from emulator._base.names import INVERSIONS
from emulator._base.picture import Picture
from emulator._profile.compiled import load_compiled
from emulator._profile.host import make_host
from emulator._render.cautions import shortcomings
from emulator._render.panels import open_panel
from emulator._render.request import Output, Viewport
from emulator._render.screen import screen_tables
from tests.support.data import flat, noise, write

P3 = [[0.68, 0.32], [0.265, 0.69], [0.15, 0.06]]
PLAIN = {"contrast": 1e12, "white_nits": 1}


@pytest.fixture(params=["cpu", "gpu"])
def backend(request):
    return request.param


@pytest.fixture
def panel(backend):
    made = []

    def make(name="ideal", host=None, **keys):
        profile = load_profile(name, {f"panel.{key}": value for key, value in keys.items()})
        made.append(Emulator(profile, backend, host=host))
        return made[-1]

    yield make
    for each in made:
        each.close()


def luminance(emulator, image, frames):
    return np.array([emulator.render(image, frame, "light")[..., 1] for frame in frames])


def near(value):
    return pytest.approx(value, abs=1e-5)


def test_white_black_and_primaries(panel):
    xyz = panel().render([[[255, 255, 255], [0, 0, 0], [255, 0, 0]]], stage="light")[0]
    white = np.array([237.614, 250, 272.264])
    assert xyz[0] == pytest.approx(white, abs=0.01)
    assert xyz[1] == pytest.approx(white / 1000, abs=1e-4)
    assert xyz[2] == pytest.approx(
        0.999 * 250 * np.array([0.41239, 0.21264, 0.01933]) + white / 1000, abs=0.01
    )


def test_a_tinted_black_and_the_80_nit_mode(panel):
    black = luminance(panel(contrast=[100, 200, 400], white_nits=80), flat(0), [0])
    assert black == pytest.approx(80 * (0.21264 / 100 + 0.71517 / 200 + 0.07219 / 400), abs=1e-4)


def test_curves(panel):
    write("curve.csv", "code,Y\n0,0.5\n102,10.5\n255,100.5\n")
    for keys, wanted in (
        ({"gamma": 3}, 0.008),
        ({"gamma": "srgb"}, 0.033105),
        ({"curve_file": "curve.csv"}, 0.05),
    ):
        assert luminance(panel(**PLAIN, **keys), flat(51), [0]) == near(wanted)


def test_w_is_a_fourth_primary_that_leaks(panel):
    emulator = panel("rgbw-average", w_gain=1.5)
    assert luminance(emulator, flat(255), [0]) == pytest.approx(250 * 1.501, abs=0.01)
    assert luminance(emulator, flat(0), [0]) == pytest.approx(250 * 0.0025, abs=1e-4)


@pytest.mark.parametrize("scheme", INVERSIONS)
def test_polarity(panel, scheme):
    emulator = panel(**PLAIN, gamma=1, vcom_offset=0.1, inversion=scheme)
    y, x, c = np.indices((4, 5, 3))
    j = 3 * x + c
    phase = {"frame": 0 * y, "row": y, "column": j, "dot": y + j, "2-dot": y // 2 + j}[scheme]
    for frame in (0, 1):
        wanted = (0.4 + 0.1 * (-1) ** (phase + frame)) @ [0.212639, 0.715169, 0.072192]
        assert luminance(emulator, flat(102, 4, 5), [frame])[0] == near(wanted)


@pytest.mark.parametrize(("start", "end", "milliseconds"), [(0, 1, 20), (1, 0, 5)])
def test_a_step_follows_the_exponential(panel, start, end, milliseconds):
    emulator = panel(**PLAIN, rise_ms=20, fall_ms=5)
    frames = list(emulator.play([flat(255 * start)] + [flat(255 * end)] * 3, "light"))
    tau = milliseconds / math.log(9) * 60 / 1000
    wanted = [start] + [
        end + (start - end) * tau * (math.exp(-k / tau) - math.exp(-(k + 1) / tau))
        for k in range(3)
    ]
    assert [frame[0, 0, 1] for frame in frames] == near(wanted)


@pytest.mark.parametrize(("rise", "fall"), [(10, 10), (40, 4), (0, 30), (1000, 300)])
def test_a_still_starts_in_its_periodic_steady_state(panel, rise, fall):
    emulator = panel(
        **PLAIN, gamma=1, vcom_offset=0.2, inversion="frame", rise_ms=rise, fall_ms=fall
    )
    taus = [max(1e-12, ms / math.log(9) * 60 / 1000) for ms in (rise, fall)]
    up, down = (math.exp(-1 / tau) for tau in taus)
    low = (0.2 * (1 - down) + down * 0.6 * (1 - up)) / (1 - up * down)
    high = 0.6 + (low - 0.6) * up
    wanted = [0.6 + (low - 0.6) * taus[0] * (1 - up), 0.2 + (high - 0.2) * taus[1] * (1 - down)]
    assert luminance(emulator, flat(102), [0, 1, 10**15, 3])[:, 0, 0] == near(wanted * 2)


def test_a_long_video_of_one_picture_reaches_the_stills_state(panel):
    emulator, image = panel("hi-frc", rise_ms=150, fall_ms=12), noise(8, 8, 3)
    *_, last = emulator.play([image] * 100, "light")
    assert last == pytest.approx(emulator.render(image, 99, "light"), abs=0.01)


def test_row_coupling_darkens_only_rows_with_dc(panel):
    ramp = np.arange(128, 136).reshape(-1, 1, 1) * np.ones((1, 8, 3), int)
    for name, steps in (("frc", [0, 0, 1, 0] * 2), ("hi-frc", [0] * 8)):
        plain, coupled = (
            luminance(panel(name, **PLAIN, gamma=1, row_coupling=k), ramp, range(8)) for k in (0, 2)
        )
        assert (plain - coupled).mean(axis=(0, 2)) == near(np.array(steps) / 63)


def test_the_views(panel):
    emulator, image = panel("frc", contrast=1e12), flat(130)
    high, low = (33 / 63) ** 2.2, (32 / 63) ** 2.2
    first_two = {
        "source": [130, 130],
        "signal": [134, 130],
        "light": [134, 130],
        "perceived": [round(255 * ((high + low) / 2) ** (1 / 2.2))] * 2,
        "amplified": [round(128 + 255 * 16 * way * (high - low) / 2) for way in (1, -1)],
    }
    for view, wanted in first_two.items():
        assert emulator.render(image, view=view)[0, :2].tolist() == [[code] * 3 for code in wanted]


def test_the_hosts_nits_curve_primaries_and_depth(panel):
    def shown(colour, **host):
        return panel(host=host, contrast=1e12).render(flat(colour))[0, 0].tolist()

    assert shown(255, nits=500) == [round(255 * 0.5 ** (1 / 2.2))] * 3
    assert shown(255, nits=500, gamma="srgb") == [188] * 3
    assert shown([255, 0, 0], primaries=P3, gamma="srgb") == [234, 51, 35]
    assert shown(128, bits=10) == [514] * 3


def test_rgbw_resolves_one_pixel_lines_and_average_puts_them_on_the_wrong_side(panel):
    grille = np.array([[[255] * 3, [0] * 3] * 2])
    assert panel("rgbw").render(grille, view="signal")[0, :, 1].tolist() == [127, 0, 127, 0]
    assert panel("rgbw-average").render(grille, view="signal")[0, :, 1].tolist() == [0, 127, 0, 127]


@pytest.mark.parametrize(
    ("name", "keys", "colours"),
    [
        ("ideal", {}, [[200, 0, 0], [0, 100, 0], [0, 0, 50]]),
        ("ideal", {"panel.subpixels": "bgr"}, [[0, 0, 50], [0, 100, 0], [200, 0, 0]]),
        ("rgbw-average", {}, [[150, 0, 0], [0, 50, 0], [0, 0, 0], [50, 50, 50]]),
    ],
)
def test_stripes_and_the_black_matrix(backend, name, keys, colours):
    width = 12 * (len(colours) - 2)
    with open_panel(load_compiled(name, keys), backend) as opened:
        opened.show_still(Picture(flat([200, 100, 50]).astype(np.uint8), 255))
        cell = opened.read(Output(view="signal", viewport=Viewport(12, 24, 12, width, 12)), 0)
    lit = width // len(colours) - 1
    row = [pixel for colour in colours for pixel in [colour] * lit + [[0, 0, 0]]]
    assert cell.tolist() == [row] * 11 + [[[0, 0, 0]] * width]


def test_clipping_and_merged_steps_are_announced():
    def notes(name, keys=None, **host):
        compiled = load_compiled(name, keys)
        return " ".join(shortcomings(compiled, screen_tables(compiled, make_host(host))))

    assert notes("hi-frc") == ""
    assert "highlights clip" in notes("hi-frc", nits=100)
    assert "highlights clip" in notes("rgbw", nits=300)
    assert "clip" not in notes("rgbw", {"panel.w_gain": 2})
    assert "saturated colours clip" in notes("hi-frc", {"panel.primaries": P3})
    assert "merges" in notes("ideal")


def test_crystals_go_on_moving_while_a_clip_holds_a_picture_for_several_cycles(backend):
    keys = {f"panel.{key}": value for key, value in (PLAIN | {"rise_ms": 100}).items()}
    with open_panel(load_compiled("ideal", keys), backend) as panel:
        panel.show_from(Picture(flat(0), 255), 0)
        panel.read(Output("light"), 0)
        panel.show_from(Picture(flat(255), 255), 1)
        ahead = [1 - panel.read(Output("light"), frame)[0, 0, 1] for frame in range(1, 8)]
    assert np.divide(ahead[1:], ahead[:-1]) == near(9 ** (-1000 / 60 / 100))
