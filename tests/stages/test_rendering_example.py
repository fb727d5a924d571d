"""The example of a user's own subpixel rendering filter, against values worked out by hand."""

import numpy as np

from emulator._profile.compiled import load_compiled
from tests.support.buffers import on_both, played
from tests.support.data import ROOT, noise

EXAMPLE = ROOT / "assets/examples/sharp-greys/sharp-greys.toml"


def test_grey_stays_on_its_pixel_and_colour_is_shared_as_by_spr():
    compiled = load_compiled(EXAMPLE, allow_python=True)
    white, red, mixed = images = np.zeros((3, 5, 6, 3), int)
    white[:, 2], red[:], mixed[:] = 255, noise(5, 6, 3) * [1, 0, 0], noise(5, 6, 3)
    mixed[:4, 1:5], mixed[2, 2], mixed[2, 3] = 0, 255, (255, 0, 0)
    shown = on_both(compiled, images, "render")
    wanted = np.zeros((5, 6, 3))
    wanted[0::2, 2], wanted[1::2, 2] = (16383, 16383, 0), (0, 16383, 16383)
    assert np.array_equal(shown[0], wanted)
    assert np.array_equal(shown[1], played(load_compiled("pentile"), "cpu", [red], "spr")[0])
    assert shown[2, 2, 2].tolist() == [16383, 16383, 0], "a full subpixel can take no more"
    assert shown[2, 1, 3].tolist() == [2048, 0, 0], "it gets an eighth of the red below it"
