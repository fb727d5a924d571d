"""A user's stage becomes a built-in type without a change to its shader or its twin."""

import os
import runpy
import tomllib
from pathlib import Path

import numpy as np
import pytest

from emulator import Emulator, load_profile
from emulator._base.resources import SHADERS
from emulator._profile.compiled import load_compiled
from emulator._stages.codes import planes
from emulator._stages.registry import TYPES
from emulator._stages.shader import StageShader
from emulator._stages.stage import Stage, StageSection, plain_shader
from tests.support.data import example, noise, write

pytestmark = pytest.mark.usefixtures("allow_python")

CLIP = list(noise(4, 9, 13, 3))


def shader_with_constants(stage, file):
    """Compile the file as most built-in shaders are, with the params as macros."""
    return StageShader(os.path.relpath(file, SHADERS / "stages"), stage.params)


def promote(monkeypatch, path, name, make_shader):
    """Register the files of a profile's stage as a type, and return a profile that uses it."""
    stages = load_compiled(path).pipeline.stages
    original = next(stage for stage in stages if stage.name == name)
    files = original.section

    class Promoted(Stage):
        apply = staticmethod(runpy.run_path(str(files.python))["stage"])

        def shader(self):
            return make_shader(self, files.glsl)

    class PromotedSection(StageSection):
        TYPE = "promoted"

        def output_format(self, arriving, panel_bits):
            return original.output

        def build(self, context):
            fields = ("period", "history", "radius", "tile", "mixes_channels", "params", "arrays")
            return Promoted(context, **{field: getattr(original, field) for field in fields})

    monkeypatch.setitem(TYPES, "promoted", PromotedSection)
    monkeypatch.chdir(Path(path).parent)  # The keys may name the panel's own files.
    return tomllib.loads(Path(path).read_text("utf-8")) | {name: {"type": "promoted"}}


def assert_same_codes(monkeypatch, path, name, make_shader):
    with Emulator(load_profile(path), "cpu") as panel:
        wanted = list(panel.play(CLIP, name))
    assert not np.array_equal(wanted, CLIP)
    promoted = promote(monkeypatch, path, name, make_shader)
    monkeypatch.delenv("PANELEMU_ALLOW_PYTHON")  # A built-in stage needs no permission.
    for backend in ("gpu", "cpu"):
        with Emulator(promoted, backend) as panel:
            assert np.array_equal(list(panel.play(CLIP, name)), wanted), backend


@pytest.mark.parametrize("make_shader", [plain_shader, shader_with_constants])
def test_the_sharpen_example_becomes_a_built_in_type(monkeypatch, make_shader):
    assert_same_codes(monkeypatch, example("sharpen"), "sharpen", make_shader)


@pytest.mark.parametrize(("folder", "name"), [("demura", "demura"), ("lfsr", "dither")])
def test_the_examples_with_a_table_and_a_period_become_built_in_types(monkeypatch, folder, name):
    assert_same_codes(monkeypatch, example(folder), name, plain_shader)


@pytest.mark.parametrize("make_shader", [plain_shader, shader_with_constants])
def test_a_built_in_type_may_rely_on_all_that_a_users_stage_may(monkeypatch, make_shader):
    """It reads past its radius, leaves the range, and changes its arguments in place."""
    write(
        "echo.glsl",
        """ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
            ivec4 below = previous_at(pixel + ivec2(0, 5));
            return 2 * code - below + picture_size.x - picture_size.y + code.w + INPUT_BITS;
        }""",
    )
    write(
        "echo.py",
        "import numpy as np\n"
        "def stage(codes, context):\n"
        "    codes *= 2\n"
        "    codes -= np.concatenate([context.previous[1:], context.previous[-1:]])\n"
        "    context.previous[:] = 0\n"
        "    return codes + codes.shape[1] - codes.shape[0] + float(context.input_bits)\n",
    )
    keys = 'glsl = "echo.glsl"\npython = "echo.py"\nradius = 1\nhistory = true'
    path = write("echo.toml", f'extends = "ideal"\npipeline = ["echo"]\n[echo]\n{keys}')
    assert_same_codes(monkeypatch, path, "echo", make_shader)


@pytest.mark.parametrize("profile", ["full", "overdrive", "rgbw-linear"])
def test_built_in_twins_take_either_memory_order_and_keep_the_fast_one(profile):
    for stage in load_compiled(profile).pipeline.stages:
        channels = noise(stage.input.channels, 6, 10, top=stage.input.maximum).astype(np.int64)
        planar = channels.transpose(1, 2, 0)
        result = stage.run(planar, 1, planar // 2)
        assert result.shape == (
            6,
            10 * stage.input.span // stage.output.span,
            stage.output.channels,
        )
        assert planes(result).flags.c_contiguous, stage.name
        assert np.array_equal(stage.run(planar.copy("C"), 1, planar.copy("C") // 2), result)


def test_a_twin_cannot_change_the_arrays_of_its_caller():
    class Careless(Stage):
        def apply(self, codes, context):
            codes[:] = context.previous[:] = 0
            return codes

    context = load_compiled("full").pipeline.stages[0].context
    codes, previous = np.ones((2, 4, 5, 3), np.int64)
    assert not Careless(context, history=True).run(codes, 0, previous).any()
    assert codes.all() and previous.all()
