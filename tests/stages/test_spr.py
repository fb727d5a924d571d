"""Subpixel rendering, against its rule written out pixel by pixel."""

import math
from fractions import Fraction

import numpy as np
import pytest

from emulator import InputError, load_profile
from emulator._profile.compiled import load_compiled
from tests.support.buffers import on_both, shader
from tests.support.data import noise

PENTILE = [["RG", "BG"], ["BG", "RG"]]
THREE_OF_FOUR = [["RGB", "WRG", "BWR", "GBW"], ["BWR", "GBW", "RGB", "WRG"]]
UNEVEN = [["RGB", "G", "RB"], ["B", "RG", "RGB"], ["GR", "B", "G"]]
STEPS = ((0, -1), (0, 1), (-1, 0), (1, 0))


def compiled(layout, bits=8, **stages):
    stages = stages or ({"rgbw": {"pixels": 1}} if "W" in str(layout) else {}) | {"spr": {}}
    keys = {"pipeline": list(stages), "panel": {"bits": bits, "layout": layout}, **stages}
    return load_compiled(load_profile(keys | {"input": {"bits": bits}}, allow_python=True))


def by_the_rule(layout, codes):
    def has(y, x):
        return "RGBW"[channel] in layout[y % len(layout)][x % len(layout[0])]

    def code(y, x):
        return int(codes[min(max(y, 0), len(codes) - 1), min(max(x, 0), width - 1), channel])

    result, width = np.zeros(codes.shape, int), codes.shape[1]
    for y, x, channel in np.ndindex(codes.shape):
        if has(y, x):
            terms = [(12, code(y, x))]
            for v, u in ((y + dy, x + dx) for dy, dx in STEPS if not has(y + dy, x + dx)):
                terms.append((Fraction(12, sum(has(v + i, u + j) for i, j in STEPS)), code(v, u)))
            mean = Fraction(sum(w * c for w, c in terms), sum(w for w, _ in terms))
            result[y, x, channel] = math.floor(mean + Fraction(1, 2))
    return result


@pytest.mark.parametrize(("layout", "bits"), [(PENTILE, 8), (THREE_OF_FOUR, 10), (UNEVEN, 14)])
def test_the_rule(layout, bits):
    panel, top = compiled(layout, bits), 2**bits - 1
    for shape in ((1, 1), (2, 5), (9, 14)):
        image = noise(1, *shape, 3, top=top)
        arriving = on_both(panel, image, panel.stage_names()[-2], top)[0]
        assert np.array_equal(on_both(panel, image, "spr", top)[0], by_the_rule(layout, arriving))


def test_pentiles_red_gets_the_published_filter():
    image = np.zeros((1, 6, 6, 3), int)
    image[0, 2, 2] = image[0, 2, 5] = 80
    red = on_both(compiled(PENTILE), image, "spr")[0, ..., 0]
    assert {(y, x): red[y, x] for y, x in np.argwhere(red).tolist()} == {
        (2, 2): 40,
        **dict.fromkeys([(1, 5), (3, 5), (2, 4)], 10),
    }


@pytest.mark.parametrize(
    ("layout", "stages", "words"),
    [
        (None, {"spr": {}}, "spr renders for panel.layout, which is missing"),
        (THREE_OF_FOUR, {"spr": {}, "rgbw": {"pixels": 1}}, "spr must come after"),
        ([["RGB", "G", "G", "G"]], {"spr": {}}, "row 0, column 2 lacks R, and so do its four"),
    ],
)
def test_what_cannot_be_rendered_is_refused(layout, stages, words):
    with pytest.raises(InputError, match=words):
        compiled(layout, **stages)


@pytest.mark.parametrize("layout", [UNEVEN, [["RGB"]], [["R"] * 7 + ["GB"]] * 7 + [["B"] * 8]])
def test_a_users_stage_can_ask_which_subpixels_any_pixel_has(layout):
    def twin(codes, context):
        (y, x), (rows, columns, _) = np.indices(codes.shape[:2]), context.layout.shape
        return context.layout[(y - 11) % rows, (x - 2) % columns, :3] * 100 + 8 * columns + rows

    body = "return layout_at(cell - ivec2(2, 11)) * 100 + 8 * layout_size.x + layout_size.y;"
    own = {"glsl": shader("own", body), "python": twin}
    codes = on_both(compiled(layout, own=own), noise(1, 12, 11, 3), "own")[0]
    assert (codes[11, 2] >= 100).tolist() == [name in layout[0][0] for name in "RGB"]


def test_a_shader_is_told_that_it_needs_a_layout():
    with pytest.raises(InputError, match=r"only if the profile has panel\.layout"):
        own = {"glsl": shader("own", "return layout_at(cell);")}
        on_both(compiled(None, own=own), noise(1, 2, 2, 3), "own")
