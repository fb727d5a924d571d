"""A physical effect is one class and one shader, and `verify` then covers it in every view."""

from dataclasses import replace

import numpy as np
import pytest

from emulator._base.picture import Picture
from emulator._panel.effect import Effect, PanelShader
from emulator._profile.compiled import load_compiled
from emulator._profile.host import Host
from emulator._render.panels import open_panel
from emulator._render.request import Output
from emulator._verify.parity import Parity, pursuit_check, stage_checks
from tests.support.data import noise, write

SHADER = """
vec4 apply_fade(vec4 value, ivec2 pixel, int frame) {
    return value * (1.0 - FADE * float(pixel.y) / float(source_size.y));
}
"""


class Fade(Effect):
    """The panel gets darker towards its bottom row."""

    def __init__(self, quantity, in_shader=0.5):
        self.CHANGES, self._in_shader = quantity, in_shader

    def apply(self, values, context):
        return values * (1 - 0.5 * context.coords.y / context.panel_size[1])

    def shader(self):
        file = write("fade.glsl", SHADER).absolute()
        return PanelShader(file.as_posix(), tunable={"FADE": self._in_shader})


def with_effect(name, effect):
    compiled = load_compiled(name)
    light = replace(compiled.light, effects=(*compiled.light.effects, effect))
    return replace(compiled, light=light)


def difference(compiled, gpu):
    checks = [*stage_checks(compiled, Host()), pursuit_check(Host())]
    with Parity(compiled, gpu) as parity:
        return parity.still(Picture(noise(6, 9, 3), 255), "noise", checks, range(2))


@pytest.mark.parametrize(
    ("name", "quantity"), [("frc", "drive"), ("frc", "luminance"), ("tn", "voltage")]
)
def test_both_back_ends_run_it(gpu, name, quantity):
    assert difference(with_effect(name, Fade(quantity)), gpu) is None


def test_a_shader_that_disagrees_with_its_twin_is_found(gpu):
    assert difference(with_effect("frc", Fade("luminance", 0.49)), gpu).stage == "light"


def test_it_knows_its_place_in_every_band_of_the_reference():
    white = Picture(np.full((40, 1024, 3), 255, np.uint8), 255)
    with open_panel(with_effect("ideal", Fade("luminance")), "cpu") as panel:
        panel.show_still(white)
        nits = panel.read(Output("light"), 0)[:, 0, 1]
    assert nits == pytest.approx(250 * (1 - np.arange(40) / 80), rel=1e-5)
