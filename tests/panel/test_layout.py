"""Subpixels that neighbours share, against their rules written out pixel by pixel."""

import numpy as np
import pytest
from PIL import Image

from emulator import Emulator, InputError, load_profile
from emulator._base.picture import Picture
from emulator._profile.compiled import load_compiled
from emulator._profile.host import Host
from emulator._render.request import Output, Viewport
from emulator._verify.parity import Check, Parity, pursuit_check
from tests.support.buffers import BACKENDS, played
from tests.support.data import noise

PENTILE = [["RG", "BG"], ["BG", "RG"]]
THREE_OF_FOUR = [["RGB", "WRG", "BWR", "GBW"], ["BWR", "GBW", "RGB", "WRG"]]
SPARSE = [["GR", "G", "G"], ["G", "G", "G"], ["G", "G", "BG"], ["G", "R", "G"], ["B", "G", "G"]]
LINEAR_HOST = {"gamma": 1, "bits": 10}


def profile(layout, **panel):
    keys = {"extends": "ideal", "panel": {"layout": layout, "gamma": 1, "contrast": 20, **panel}}
    return load_profile(keys | ({"rgbw": {"pixels": 1}} if "W" in str(layout) else {}))


def stripes(layout, y, x):
    return layout[y % len(layout)][x % len(layout[0])]


def has(layout, shape):
    return np.array(
        [
            name in stripes(layout, y, x)
            for y, x in np.ndindex(shape[:2])
            for name in "RGBW"[: shape[2]]
        ]
    ).reshape(shape)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("layout", [PENTILE, THREE_OF_FOUR])
def test_a_missing_subpixel_is_dark_and_the_others_make_up_for_it(backend, layout):
    image, compiled = noise(4, 8, 3), load_compiled(profile(layout))
    drive, light = (played(compiled, backend, [image], stage)[0] for stage in ("drive", "light"))
    there = has(layout, drive.shape)
    shares = (0.05 + 0.95 * drive / 255) * there / there.mean(axis=(0, 1))
    assert light == pytest.approx(shares @ compiled.light.primaries, abs=1e-3)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("inversion", ["dot", ["++-", "-+-"]])
def test_polarity_and_row_dc_count_only_the_stripes_that_are_there(backend, inversion):
    """Blinking gives DC. The second row has no B, and the width ends inside a tile."""
    layout, frames = [["GR", "BG", "RBG"], ["G", "RG", "G"]], noise(2, 3, 7, 3, top=1)
    keys = {"extends": "ideal", "pipeline": ["blink"]}
    keys["blink"] = {"period": 2, "python": lambda codes, context: 100 + 50 * frames[context.frame]}
    keys["panel"] = {"layout": layout, "gamma": 1, "contrast": 1e12, "inversion": inversion}
    keys["panel"] |= {"vcom_offset": 0.1, "row_coupling": 2}
    compiled = load_compiled(load_profile(keys, allow_python=True), allow_python=True)
    tile, wanted = ["+-", "-+"] if inversion == "dot" else inversion, np.zeros((3, 7, 3))
    for y in range(3):
        row = [(x, "RGB".index(name)) for x in range(7) for name in stripes(layout, y, x)]
        signs = [int(f"{tile[y % 2][j % len(tile[0])]}1") for j in range(len(row))]
        charges = {}
        for (x, channel), sign in zip(row, signs, strict=True):
            swing = int(frames[0, y, x, channel]) - int(frames[1, y, x, channel])
            charges.setdefault(channel, []).append(sign * 25 * swing)
        dc = np.mean([abs(np.mean(each)) for each in charges.values()])
        for (x, channel), sign in zip(row, signs, strict=True):
            wanted[y, x, channel] = (
                100 + 50 * frames[0, y, x, channel] - 2 * dc
            ) / 255 + 0.1 * sign
    light = played(compiled, backend, [noise(3, 7, 3)], "light")[0]
    assert light == pytest.approx(wanted * [2, 1, 3] @ compiled.light.primaries, abs=1e-3)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("layout", [PENTILE, SPARSE])
def test_from_a_distance_a_pixel_borrows_from_the_nearest_that_have_what_it_lacks(backend, layout):
    with Emulator(profile(layout), backend, host=LINEAR_HOST) as panel:
        for rows, columns in ((1, 1), (1, 5), (3, 2), (11, 9)):
            image, wanted = noise(rows, columns, 3), np.zeros((rows, columns, 3))
            for y, x, channel in np.ndindex(image.shape):
                places = np.argwhere(has(layout, image.shape)[..., channel])
                if len(distances := ((places - (y, x)) ** 2).sum(axis=1)):
                    nearest = image[(*places[distances == distances.min()].T, channel)]
                    wanted[y, x, channel] = 0.05 + 0.95 * nearest.mean() / 255
            for subpixels in ("auto", "off"):
                assert panel.render(image, subpixels=subpixels) == pytest.approx(
                    1023 * wanted, abs=0.51
                )


@pytest.mark.parametrize("layout", [PENTILE, THREE_OF_FOUR, SPARSE])
@pytest.mark.parametrize("view", ["light", "perceived", "pursuit"])
def test_from_a_distance_a_flat_field_looks_as_it_does_without_a_layout(layout, view):
    image = np.broadcast_to([200, 120, 90], (1, 600, 20, 3))
    output = Output(view=view, subpixels="off", speed=(1.5, 0))
    shared = profile(layout)
    usual = load_profile(shared, {"panel.layout": False})
    shown, wanted = (played(load_compiled(each), "cpu", image, output) for each in (shared, usual))
    assert np.array_equal(shown, wanted)


@pytest.mark.parametrize("layout", [THREE_OF_FOUR, SPARSE])
def test_both_back_ends_agree_in_every_view(gpu, layout):
    compiled = load_compiled(profile(layout, rise_ms=20, fall_ms=3, vcom_offset=0.02))
    zoomed = Output(viewport=Viewport(5, 23, 8, 37, 30))
    outputs = [Output(view="perceived"), Output(view="amplified"), zoomed]
    outputs.append(Output(viewport=Viewport(3, 13, 4, 20, 9)))
    checks = [*(Check(str(each), each) for each in outputs), pursuit_check(Host())]
    with Parity(compiled, gpu) as parity:
        for frame, image in enumerate(noise(2, 9, 13, 3)):
            assert (
                parity.moving(Picture(image, 255), "noise", checks, range(frame, frame + 1)) is None
            )


def zoomed(layout, colour, zoom=12, **panel):
    rows, columns = len(layout), len(layout[0])
    output = Output(viewport=Viewport(zoom, 0, 0, zoom * columns, zoom * rows))
    image = np.broadcast_to(colour, (1, rows, columns, 3))
    return played(load_compiled(profile(layout, contrast=1e12, **panel)), "cpu", image, output)[0]


def test_zoom_draws_the_real_stripes_and_white_stays_white():
    shown = zoomed(PENTILE, 255)
    for y, wanted in ((6, "RGBG"), (18, "BGRG")):
        names = ["RGB"[each.argmax()] for each in shown[y] if each.max() > 200]
        assert "".join(a for a, b in zip(names, [None, *names], strict=False) if a != b) == wanted
    means = ((shown / 255) ** 2.2).mean(axis=(0, 1))
    assert means / means[1] == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("zoom", [4, 5, 12])
def test_stripes_are_whole_monitor_pixels_as_on_a_usual_panel(zoom):
    assert np.array_equal(zoomed([["BGR"]], 255, zoom), zoomed([["RGB"]], 255, zoom)[..., ::-1])
    assert np.unique(zoomed(PENTILE, 255, zoom)).tolist() == [0, 255]


def tile_picture():
    picture = np.zeros((8, 8, 3), np.uint8)
    picture[1::4, 2::4, 1] = picture[(2, 6), (1, 5), 0] = picture[(2, 6), (5, 1), 2] = 255
    return picture


def test_a_png_gives_the_shapes_of_the_whole_tile():
    Image.fromarray(tile_picture()).save("tile.png")
    assert np.array_equal(zoomed(PENTILE, 255, 4, subpixels="tile.png"), tile_picture())
    Image.fromarray(tile_picture()[..., ::-1]).save("tile.png")
    with pytest.raises(InputError, match=r"whole tile.*no R in the pixel at row 0, column 0"):
        zoomed(PENTILE, 255, subpixels="tile.png")


@pytest.mark.parametrize("typed", ["[[RG,BG],[BG,RG]]", "rg bg / bg rg", ["RG, BG", "BG, RG"]])
def test_a_layout_may_be_typed_in_several_ways(typed):
    assert profile(typed).panel.layout == profile(PENTILE).panel.layout


@pytest.mark.parametrize(
    ("name", "layout", "words"),
    [
        ("ideal", [["RG", "BG"], ["BG"]], "same number of pixels"),
        ("ideal", [], "same number of pixels"),
        ("ideal", [["RGB"] * 9], "9x1 pixels, past the limit of 8"),
        ("ideal", [["RGBG"]], "none of them twice"),
        ("ideal", [["RGB", ""]], "one or more"),
        ("ideal", [["RY", "GB"]], "'RY'"),
        ("ideal", [["RG", "G"]], "has no B"),
        ("ideal", ["RG", "BG"], "must be a list of rows"),
        ("ideal", [[1, 2]], "must be a list of rows"),
        ("ideal", THREE_OF_FOUR, "has W, but no stage makes W"),
        ("rgbw", PENTILE, "has no W, but a stage makes W"),
        ("rgbw", THREE_OF_FOUR, "pairs pixels. Set rgbw.pixels to 1"),
        ("qd-oled", PENTILE, 'panel.subpixels is "triangle", but panel.layout'),
    ],
)
def test_a_wrong_layout_is_refused(name, layout, words):
    with pytest.raises(InputError, match=r"panel\.layout") as caught:
        load_compiled(name, {"panel.layout": layout})
    assert words in str(caught.value)
