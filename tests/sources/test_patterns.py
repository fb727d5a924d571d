import hashlib

import numpy as np
import pytest

from emulator import Emulator, load_profile
from emulator._sources.open import SourceOptions, open_source
from emulator._sources.patterns.catalogue import PATTERNS


def pattern(name, width, height, bits=8):
    return open_source(f"pattern:{name}", bits, SourceOptions((width, height))).first.pixels


@pytest.mark.parametrize("name", PATTERNS)
def test_every_pattern_at_any_size_and_depth(cli, name):
    for width, height, bits in ((1, 1, 6), (3, 50, 14), (301, 2, 10), (64, 48, 8)):
        pixels = pattern(name, width, height, bits)
        assert pixels.shape == (height, width, 3) and pixels.max() < 2**bits
    assert name in cli("patterns").out


@pytest.mark.parametrize("bits", [6, 8, 12])
def test_a_ramp_has_every_code_equally_often(bits):
    codes = np.arange(2**bits).repeat(3).tolist()
    assert pattern("ramp", 3 << bits, 1, bits)[0, :, 0].tolist() == codes
    assert pattern("ramp-vertical", 1, 3 << bits, bits)[:, 0, 2].tolist() == codes
    assert pattern("ramp", 3, 1, bits)[0, :, 0].tolist() == [0, 2 ** (bits - 1), 2**bits - 1]


def test_values():
    assert pattern("near-white:4", 4, 1, 10)[0, :, 0].tolist() == [1020, 1021, 1022, 1023]
    assert pattern("flat:1,2,3", 1, 1).ravel().tolist() == [1, 2, 3]
    assert pattern("grille:2", 5, 1)[0, :, 0].tolist() == [255, 255, 0, 0, 255]
    assert pattern("checker", 2, 2)[..., 0].tolist() == [[255, 0], [0, 255]]
    assert pattern("chart", 6, 4)[0, 0].tolist() == [115, 82, 68]
    assert pattern("above-black", 4, 341)[:, 3, 0].tolist() == [*range(255, -1, -1)] + [0] * 85
    assert set(pattern("text", 200, 60).ravel()) == {0, 255}


@pytest.mark.parametrize("percent", [0, 1, 10, 25, 99, 100])
def test_a_window_is_centred_and_has_its_share_of_the_area(percent):
    pixels = pattern(f"window:{percent}", 640, 360, bits=6)
    assert set(np.unique(pixels)) <= {0, 63}
    assert 100 * (pixels == 63).mean() == pytest.approx(percent, rel=0.01)
    if percent:
        for places, side in zip(np.nonzero(pixels[..., 0]), (360, 640), strict=True):
            assert places.mean() == pytest.approx((side - 1) / 2, abs=0.5)


@pytest.mark.parametrize(
    ("moving", "still", "speed"),
    [("moving-box", "window:2", 8), ("moving-stars:9,4", "stars:9,4", 4)],
)
def test_a_moving_pattern_goes_round_once(moving, still, speed):
    source = open_source(f"pattern:{moving}", 10, SourceOptions((64, 36)))
    frames = [held.picture.pixels for held in source.play(None)]
    first = pattern(still, 64, 36, 10)
    assert np.array_equal(frames, [np.roll(first, step, 1) for step in range(0, 64, speed)])


def test_stars_follow_their_count_and_seed():
    assert np.argwhere(pattern("stars:1", 9, 5)[..., 0] == 255).tolist() == [[2, 4]]
    assert np.count_nonzero(pattern("stars", 1920, 1080)[..., 0]) == 20 * 4 * 4
    assert not pattern("stars:0", 9, 5).any()
    assert (pattern("stars:20,1", 64, 36) != pattern("stars", 64, 36)).any()


def test_subtitles_are_centred_near_the_bottom():
    rows, columns = np.nonzero(pattern("subtitles", 1280, 720)[..., 0])
    assert 540 < rows.min() < rows.max() < 680
    assert (columns.min() + columns.max()) / 2 == pytest.approx(640, abs=4)


def test_the_patterns_for_dimming_keep_their_pixels():
    assert pattern("checker-ansi", 8, 4)[1, :, 0].tolist() == [0, 0, 255, 255] * 2
    names = ("window", "stars", "stars:500,7", "subtitles")
    pixels = np.array([pattern(name, 961, 540) for name in names])
    assert hashlib.sha256(pixels.tobytes()).hexdigest()[:16] == "382fd0d05c89cc34"


@pytest.mark.parametrize("scheme", ["dot", "2-dot", "column", "row"])
def test_an_inversion_pattern_flickers_only_under_its_own_scheme(scheme):
    for driven in ("dot", "2-dot", "column", "row"):
        panel = Emulator(
            load_profile("ideal", {"panel.vcom_offset": 0.02, "panel.inversion": driven}), "cpu"
        )
        even, odd = (
            panel.render(pattern(f"inversion-{scheme}", 8, 8), f, "light")[..., 1].mean()
            for f in (0, 1)
        )
        assert (even / odd > 1.1) == (driven == scheme)


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("pattern:rump", "Did you mean ramp"),
        ("pattern:flat:256", "0 to 255"),
        ("pattern:window:101", "0 to 100"),
        ("pattern:stars:1,2,3", "N,SEED"),
        ("pattern:ramp:3", "no value"),
        ("pattern:ramp --size 0x4", "at least one"),
        ("pattern:ramp --size 99999x9", "limit"),
        ("pattern:ramp --size 4", "WxH"),
    ],
)
def test_errors(cli, more, words):
    assert words in cli(f"record -o out.npy {more}", status=2).err
