"""Sources with the same drive codes and backlight look the same in every view but `source`."""

from itertools import product
from typing import get_args

import numpy as np
import pytest

from emulator import load_profile
from emulator._base.names import SUBPIXELS, View
from emulator._base.picture import Picture
from emulator._profile.compiled import load_compiled
from emulator._render.panels import open_panel
from emulator._render.request import Output, Viewport

LAMPS = {
    "zones": {"type": "statistics", "size": [2, 1], "of": "luma"},
    "levels": {"type": "dimming", "from": "zones", "method": "average"},
    "panel": {"backlight": "levels"},
}
PANELS = {
    "average": {"extends": "rgbw-lcd", "rgbw": {"method": "average", "gain": 1}},
    "ratio": {"extends": "rgbw"},
    "staggered ratio": {"extends": "rgbw-lcd"},
    "average with lamps": {"extends": "rgbw-average", "pipeline": ["zones", "levels", "rgbw"]},
    "pentile": {"extends": "pentile"},
    "three stripes": {"extends": "rgbw-tv"},
}
PANELS["average with lamps"] |= LAMPS | {"rgbw": {"stagger": True}}
ON_THE_GPU_TOO = ("average with lamps", "pentile")
"""Between them, these use every shader that shows light. The others differ only in stages."""
OUTPUTS = [
    Output(view=view, subpixels=subpixels, viewport=viewport, speed=(1.5, 0))
    for view, subpixels, viewport in product(
        get_args(View), SUBPIXELS, (None, Viewport(3, 1, 1, 22, 10))
    )
]


def read(panel, image, outputs):
    panel.show_still(Picture(image.astype(np.uint8), 255))
    return [panel.read(output, 1) for output in outputs]


def look_alikes(compiled, random):
    """Change a picture at random, and keep each change of which the panel is told nothing."""
    given = [Output("drive"), *[Output("levels")] * bool(compiled.light.backlight)]
    first = second = 255 * random.integers(0, 2, (4, 8, 3))
    first[:2] = first[:2, :, :1]  # Black and white, above full colours.
    with open_panel(compiled, "cpu") as panel:
        wanted = read(panel, first, given)
        for y, x, channel in random.permutation(list(np.ndindex(4, 7, 4))):
            tried = second.copy()
            if channel == 3:
                tried[y, [x, x + 1]] = tried[y, [x + 1, x]]
            else:
                tried[y, x, channel] ^= random.integers(1, 12)
            if all(map(np.array_equal, read(panel, tried, given), wanted)):
                second = tried
    return first, second


@pytest.mark.parametrize("name", PANELS)
def test_sources_with_equal_drives_look_the_same(name):
    compiled = load_compiled(load_profile(PANELS[name]))
    first, second = look_alikes(compiled, np.random.default_rng(1))
    assert (first != second).sum() >= 6
    if "average" in name:
        assert np.abs(first - second)[:2].min(axis=2).max() > 200, "no white pixel has moved"
    for backend in ("cpu", "gpu") if name in ON_THE_GPU_TOO else ("cpu",):
        with open_panel(compiled, backend) as panel:
            pairs = zip(
                OUTPUTS, *(read(panel, each, OUTPUTS) for each in (first, second)), strict=True
            )
            differing = [output for output, a, b in pairs if not np.array_equal(a, b)]
        assert differing == [output for output in OUTPUTS if output.view == "source"]
