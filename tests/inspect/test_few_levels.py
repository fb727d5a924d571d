"""Dithers of few levels that are spread over a wider word."""

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import emulator
from tests.inspect.devices import pattern, with_pointer
from tests.support.data import flat

RAMP, SCENE = pattern("ramp", (256, 64)), pattern("still-life", (160, 120))
BAYER = np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]])
LEVELS = [
    [0, 85, 170, 255],
    [0, 64, 128, 192],
    [16, 89, 162, 235],
    [0, 341, 682, 1023],
    [0, 21845, 43690, 65535],
    [0, 21, 42, 63],
    [0, 40, 130, 255],
    [0, 128, 255],
    [0, 51, 102, 153, 204, 255],
    [0, 255],
]


def dithered(picture, levels, ranks=BAYER, frame=0):
    """In each later frame the thresholds move on by a quarter."""
    y, x, _ = np.indices(picture.shape)
    threshold = (frame / 4 - (ranks[y % len(ranks), x % len(ranks)] + 0.5) / ranks.size) % 1
    return np.array(levels, np.uint16)[(picture / 255 * (len(levels) - 1) + threshold).astype(int)]


@pytest.mark.parametrize("levels", LEVELS, ids=str)
@pytest.mark.parametrize("picture", [RAMP, SCENE, flat(111, 32, 32)], ids=["ramp", "scene", "flat"])
def test_bayers_dither_on_any_levels(picture, levels):
    found = emulator.inspect([dithered(picture, levels)] * 2)
    assert (found.temporal, found.spatial, found.match) == (False, True, "bayer-static")
    assert found.tile == [4, 4] or (found.tile == [2, 2] and picture.shape[0] == 32)
    assert np.abs(np.diff(levels) - found.step).min() == 0


@pytest.mark.parametrize("side", [2, 8])
def test_other_sizes_of_bayers_tile(side):
    ranks = np.block([[4 * BAYER, 4 * BAYER + 2], [4 * BAYER + 3, 4 * BAYER + 1]])
    found = emulator.inspect(dithered(RAMP, LEVELS[0], ranks if side == 8 else BAYER[:2, :2] // 4))
    assert (found.tile, found.match, found.step) == ([side, side], "bayer-static", 85)
    assert emulator.inspect(dithered(RAMP, LEVELS[0], ranks[::-1])).tile == [8, 8]


def test_channels_of_different_depths_a_pointer_and_error_diffusion():
    frame = dithered(SCENE, np.round(np.linspace(0, 255, 8)))
    frame[..., 2] = dithered(SCENE, LEVELS[0])[..., 2]
    found = emulator.inspect(with_pointer(np.array([frame] * 9), 250))
    assert (found.temporal, found.tile, found["channels"]) == (False, [4, 4], list("RGB"))
    diffused = Image.fromarray(SCENE).convert("1").convert("RGB")
    found = emulator.inspect(np.asarray(diffused))
    assert (found.spatial, found["pattern"], found.step) == (True, "random", 255)


@pytest.mark.parametrize("levels", LEVELS[:-1], ids=str)
@pytest.mark.parametrize("rows", [120, 16])
def test_a_temporal_dither_on_any_levels(levels, rows):
    picture = SCENE.copy()
    picture[rows:] = 255
    found = emulator.inspect([dithered(picture, levels, frame=frame) for frame in range(12)])
    assert (found.temporal, found.period, found["pointer"]) == (True, 4, False)


@pytest.mark.filterwarnings("ignore:.*is not sound")
@pytest.mark.parametrize("levels", [LEVELS[0], LEVELS[3], LEVELS[-1]], ids=str)
def test_it_is_cloned(levels):
    codes = pattern("codes", (320, 288))
    found = emulator.inspect(dithered(codes, levels), codes)
    assert (found.spatial, found.tile, found.clone["wrong_samples"]) == (True, [4, 4], 0)


def lettering():
    image, random = Image.new("1", (400, 200)), np.random.default_rng(0)
    for top in range(0, 200, 11):
        line = "".join(random.choice(list("abcdefghijklmnopqrstuvwxyz  "), 70))
        ImageDraw.Draw(image).text((0, top), line, 1, ImageFont.load_default_imagefont())
    return np.asarray(image.convert("RGB"))


def test_few_levels_alone_are_no_dither():
    on_line = np.indices((96, 96, 3))[:2] % 16 == 0
    pictures = [lettering(), 255 * on_line.any(axis=0), 255 * on_line.all(axis=0)]
    pictures += [np.round(each / 85).astype(int) * 85 for each in (RAMP, SCENE)]
    for name in ("dot", "2-dot", "1+2-dot", "column", "row"):
        pictures.append(pattern(f"inversion-{name}", (64, 64)))
    assert [emulator.inspect(each).spatial for each in pictures] == [False] * len(pictures)
