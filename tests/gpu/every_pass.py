"""Every variant of every pass, for drivers that compile and check calls but draw no pixels.

It is not collected by default. `scripts/portability` names it.
"""

from emulator._base.names import VIEWS
from emulator._base.picture import Picture
from emulator._profile.compiled import compile_profile, load_compiled
from emulator._profile.host import make_host
from emulator._profile.load import bundled_names
from emulator._render.gpu.backend import GpuBackend
from emulator._render.gpu.context import TUNINGS
from emulator._render.gpu.difference import DifferenceFrame
from emulator._render.gpu.heat import HeatScale, HeatValues
from emulator._render.gpu.present import presented
from emulator._render.gpu.targets import PackedFrame, RenderTarget
from emulator._render.panels import new_panel
from emulator._render.request import Output, Viewport
from emulator._verify import stimulus
from emulator._verify.parity import pursuit_check, stage_checks
from tests.support.buffers import compiled_with, shader
from tests.support.data import noise
from tests.support.strategies import random_compiled, random_pipeline


def with_rare_buffers():
    """What no bundled profile has: every way to measure and to dim, and row DC with feedback."""
    stages = {"own": {"glsl": shader("own", "return code;"), "buffer": "picture"}}
    loop = "for (int i = 0; i < cell.x + frame; i++) code.x += i; return code;"
    stages["looping"] = {"glsl": shader("looping", loop), "buffer": "picture"}
    for of in ("luma", "red", "green", "blue", "own"):
        stages[f"of_{of}"] = {"type": "statistics", "of": of}
    stages["counts"] = {"type": "histogram"}
    for method in ("max", "average", "cho"):
        stages[f"by_{method}"] = {"type": "dimming", "from": "of_red", "method": method, "rise": 1}
    stages["by_cho"]["fall"] = 0.99
    stages["light_there"] = {"type": "estimate"}
    return compiled_with({"backlight": "by_cho", "spread": [], "row_coupling": 0.1}, **stages)


def draw_heat_maps(gpu, screen):
    cells, scale = RenderTarget(gpu, (20, 2)), HeatScale(gpu)
    for values in (HeatValues(cells, 0), HeatValues(cells, 1, cells)):
        scale.measure([values])
        scale.draw(values, (8, 2), 1, Viewport(1, 0, 0, 8, 2), screen)
    cells.release()
    scale.release()


def draw_every_pass(gpu):
    panels = [*map(load_compiled, bundled_names()), *map(random_compiled, range(28))]
    panels += [random_pipeline(seed) for seed in range(12)]
    panels.append(compile_profile(load_compiled("full").profile, ["matrix", "expand"]))
    panels.append(with_rare_buffers())
    panels.append(load_compiled("ideal", {"panel.layout": [["RG", "G", "G", "BG"]]}))
    pictures = [Picture(noise(2, 4, 3), 255), *(each for _, each in stimulus.source_kinds())]
    for index, compiled in enumerate(panels):
        host = make_host([{}, {"gamma": "srgb", "bits": 10}][index % 3 == 0])
        outputs = [check.output for check in (*stage_checks(compiled, host), pursuit_check(host))]
        outputs += [
            Output(view=VIEWS[index % 5], viewport=Viewport(zoom, 0, 0, 2, 2)) for zoom in (2, 6)
        ]
        with new_panel(
            compiled, GpuBackend(gpu, compiled, TUNINGS[index % 2], is_live=index % 5 == 0)
        ) as panel:
            panel.show_from(pictures[index % len(pictures)], 0)
            for output in outputs:
                panel.read(output, 0)
            panel.read(outputs[-1], 2)
            if compiled.format().span == 2:
                panel.read(Output(view="amplified", subpixels="off"), 2)
            if compiled.light.backlight or index == 0:
                panel.read(Output("light", view="backlight"), 2)
            if index % 9 == 0:
                panel.backend.pixel_light(0, 0, 0, over_cycle=True)
    with gpu.current():
        for bits in (8, 10):
            screen = PackedFrame(gpu, (8, 2), bits)
            for tuning in TUNINGS:
                presented(gpu, screen, tuning)
            (difference := DifferenceFrame(gpu)).of(screen, screen, 2)
            difference.release()
            draw_heat_maps(gpu, screen)
            screen.release()


def test_the_driver_takes_every_pass_without_an_error(gpu, allow_python, monkeypatch):
    read = RenderTarget.read  # Such a driver hands back whatever its memory held.
    monkeypatch.setattr(RenderTarget, "read", lambda *arguments: 0 * read(*arguments))
    draw_every_pass(gpu)
    with gpu.current():
        gpu.program("overlay.vert", "overlay.frag", {}).release()
        assert gpu.context.error == "GL_NO_ERROR"
