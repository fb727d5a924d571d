import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings

from emulator import Emulator, InputError, load_profile
from emulator._base.picture import Picture
from emulator._base.resources import SHADERS
from emulator._profile.host import make_host
from emulator._profile.load import bundled_names
from emulator._render.request import Output
from emulator._verify.parity import Check, Parity, pursuit_check, stage_checks, window_checks
from emulator._verify.trials import exhaustive_trials
from emulator.testing import assert_parity
from tests.support.data import compiled_for, noise, panelemu
from tests.support.strategies import random_compiled, seeds


def test_verify_passes_every_bundled_profile(cli, gpu):
    cli("verify --json result.json --junit result.xml")
    result = json.loads(Path("result.json").read_text())
    assert [each["profile"] for each in result["profiles"] if each["equal"]] == bundled_names()
    assert ElementTree.parse("result.xml").getroot().attrib["tests"] == str(len(bundled_names()))


@pytest.mark.parametrize("profile", ["full", "tn", "mini-led"])
@pytest.mark.slow
def test_verify_passes_with_the_optimiser_that_users_have(gpu, profile, monkeypatch):
    """The other tests turn llvmpipe's off. These cover the stages, the crystals and buffers."""
    monkeypatch.delenv("LP_NATIVE_VECTOR_WIDTH", raising=False)
    done = panelemu(f"verify -p {profile}", environment={"GALLIVM_PERF": "none"})
    assert (done.returncode, b"1 equal" in done.stdout) == (0, True), done.stdout


@settings(max_examples=10)
@given(seeds)
def test_random_profiles_sizes_and_frames(gpu, seed):
    compiled, random = random_compiled(seed), np.random.default_rng(seed)
    maximum = int(random.choice([255, 1000, 1023, 65535, 2**compiled.input_bits - 1]))
    shape = (*random.choice([1, 2, 3, 8, 21, 38], 2), random.integers(1, 5))
    picture = Picture(noise(*shape, top=maximum, seed=seed), maximum)
    host = make_host([{}, {"gamma": "srgb", "nits": 300}, {"bits": 10}][seed % 3])
    checks = (
        stage_checks(compiled, host) + window_checks(compiled, host, picture.size)[seed % 2 :: 2]
    )
    view = ("perceived", "amplified")[seed % 2]
    checks += [pursuit_check(host), Check("off", Output(view=view, host=host, subpixels="off"))]
    with Parity(compiled, gpu) as parity:
        assert parity.still(picture, "noise", checks, range(seed, seed + 2)) is None


@pytest.mark.parametrize("bits", range(6, 15))
def test_every_rescaling_is_exact(gpu, bits):
    """The shader's fixed-point shortcut holds only below a bound, so both sides are tried."""
    keys = {"expand": {"bits": min(16, bits + 2)}, "frc": {"pattern": "round"}}
    compiled = compiled_for(input={"bits": bits}, panel={"bits": bits - 1}, **keys)
    checks = [Check("input", Output("input")), Check("expand", Output("expand"))]
    checks.append(Check("signal", Output(view="signal", host=make_host({"bits": 10}))))
    with Parity(compiled, gpu) as parity:
        for maximum in (255, 1023, 4095, 65535):
            values = np.resize(np.arange(maximum + 1), (256, 256, 1)).astype(np.uint16)
            assert parity.still(Picture(values, maximum), "all values", checks, range(1)) is None


@pytest.mark.parametrize("domain", ["code", "linear"])
def test_the_rgbw_division_is_exact_at_full_width(gpu, domain):
    compiled = compiled_for(input={"bits": 14}, rgbw={"domain": domain}, panel={"bits": 14})
    image = 16383 - (noise(512, 1024, 3, top=16383) >> noise(512, 1024, 1, top=14, seed=1))
    image[::2, 1::2] = image[::2, 0::2]  # Equal pixels divide without a remainder.
    with Parity(compiled, gpu) as parity:
        checks = [Check("rgbw", Output("rgbw"))]
        assert parity.still(Picture(image, 16383), "bright noise", checks, range(1)) is None


def test_the_exhaustive_pictures_hold_every_colour():
    seen = np.zeros((256, 256, 256), bool)

    def still(picture, name, checks, frames):
        if checks[0].name == "input":
            seen[tuple(np.moveaxis(picture.pixels, 2, 0))] = True

    for trial in exhaustive_trials(compiled_for(panel={"bits": 8}), make_host({})):
        trial(SimpleNamespace(still=still))
    assert seen.all()


@pytest.mark.parametrize(
    ("file", "right", "wrong", "stage"),
    [
        ("input.glsl", "uint(samples.a)", "uint(samples.a + 1)", "input"),
        ("stages/lut.glsl", "lut(code.b).b", "lut(code.b).g", "gamma"),
        ("stages/matrix.glsl", "OFFSET + one_half", "OFFSET", "matrix"),
        ("stages/rgbw.glsl", "6 * pixel.g", "5 * pixel.g", "rgbw"),
        ("stages/expand.glsl", "(white), top,", "(white), top - 1,", "expand"),
        ("stages/frc.glsl", "frame * PAGES", "min(frame, 30) * PAGES", "drive"),
        ("panel/leak.glsl", "LEAK + (1.0 - LEAK) *", "LEAK + ", "light"),
        ("packed.glsl", "colour.g << HOST_BITS", "colour.b << HOST_BITS", "screen (signal)"),
        ("passes/zoom.frag", "openings[i]", "openings[0]", "screen (zoom 13)"),
        ("screen.glsl", "exposure * linear", "linear", "screen (zoom 2)"),
        ("shared_pairs.glsl", "own[1] - second", "own[1] + second", "screen (subpixels off)"),
        ("passes/pursuit.frag", "pixel -= size *", "pixel -= 0 *", "screen (pursuit)"),
        ("passes/difference.frag", "abs(vec3", "(vec3", "window (difference)"),
        ("passes/present.frag", "[pixel.x & 3]", "[0]", "window (10 bits)"),
        ("tables.glsl", "index & 4095", "index & 4094", "drive"),
    ],
)
def test_verify_catches_a_wrong_shader(cli, sabotage, file, right, wrong, stage):
    sabotage(file, right, wrong)
    out = cli("verify -p full --json result.json --junit result.xml", status=1).out
    found = json.loads(Path("result.json").read_text())["profiles"][0]["difference"]
    assert (found["stage"], found["gpu"] != found["cpu"]) == (stage, True)
    assert "frame {frame} at row {row}, column {column}".format(**found) in out
    assert stage in ElementTree.parse("result.xml").find(".//failure").text


def test_only_the_exhaustive_check_finds_one_wrong_colour(cli, sabotage):
    """This colour comes early, in the third of the 64 parts."""
    sabotage(
        "input.glsl",
        "ivec4(samples.rgb, 0)",
        "ivec4(samples.rgb + int(samples.rgb == ivec3(6, 61, 115)), 0)",
    )
    cli("verify -p ideal")
    assert "GPU 7, CPU 6" in cli("verify -p ideal --exhaustive", status=1).out


def test_assert_parity_names_the_stage_and_pixel(sabotage):
    image = np.zeros((4, 9, 3), np.uint8)
    image[2, 5, 1] = 255
    assert_parity(load_profile("hi-frc"), image, frames=8)
    sabotage("stages/expand.glsl", "(white), top,", "(white), top - 1,")
    with pytest.raises(
        AssertionError, match=r"expand.*frame 0 at row 2, column 5, channel G: GPU 503, CPU 504"
    ):
        assert_parity("hi-frc", image, frames=8)
    with pytest.raises(InputError, match="frames"):
        assert_parity("hi-frc", image, frames=0)


def test_a_compile_error_points_at_the_real_file_and_line(cli, sabotage):
    sabotage("stages/frc.glsl", "ivec4 residue =", "oops residue =")
    line = (SHADERS / "stages/frc.glsl").read_text().partition("ivec4 residue =")[0].count("\n") + 1
    assert f"frc.glsl:{line}(" in cli("verify -p frc", status=3).err


def test_verify_takes_a_moving_source(cli, gpu):
    assert "codes exact" in cli("verify pattern:moving-edge --size 40x8 -p tn").out


@pytest.mark.linux
@pytest.mark.slow
def test_softpipe_agrees_too():
    softpipe = {"GALLIUM_DRIVER": "softpipe", "LIBGL_ALWAYS_SOFTWARE": "1"}
    done = panelemu(
        "verify --frames 2 -p full -p tn -p rgbw-linear -p frc-shift -p va", environment=softpipe
    )
    assert (done.returncode, b"on softpipe" in done.stdout) == (0, True), done.stdout


@pytest.mark.slow
def test_8k(gpu):
    image = np.tile(noise(8, 7680, 3), (540, 1, 1))
    with Emulator("hi-frc") as shaders:
        frame = shaders.render(image, 5, view="signal")
    assert (
        frame.reshape(540, 8, 7680, 3)
        == Emulator("hi-frc", "cpu").render(image[:8], 5, view="signal")
    ).all()


def test_emulators_share_the_context_across_threads(gpu):
    def render(name):
        with Emulator(name) as shaders:
            return all(
                np.array_equal(
                    shaders.render(image, f, "drive"),
                    Emulator(name, "cpu").render(image, f, "drive"),
                )
                for f in range(5)
                for image in [noise(9 + f, 13, 3)]
            )

    with ThreadPoolExecutor(3) as pool:
        assert all(pool.map(render, ["frc", "rgbw", "hi-frc"] * 2))


@pytest.mark.parametrize("w_gain", [0.3, 0.7])
def test_a_dim_w_takes_over_no_more_than_it_can_emit(w_gain):
    assert_parity(load_profile("rgbw-linear", {"panel.w_gain": w_gain}))


@pytest.mark.parametrize(("width", "frames"), [(3, 1), (261, 1), (4099, 1), (700, 1024)])
def test_row_dc_of_any_width_and_cycle(width, frames):
    """A row's sum is shared among fragments, each of which may loop only so often."""
    random = np.random.default_rng(width)
    keys = {"panel.row_coupling": 20}
    if frames > 1:
        keys["panel.inversion"] = "frame"
        keys["frc.thresholds"] = random.integers(0, 4, (frames, 1, 1))
    profile, picture = load_profile("frc", keys), random.integers(0, 256, (2, width, 3))
    gpu, cpu = (Emulator(profile, each).render(picture, 0, "light") for each in ("gpu", "cpu"))
    assert np.abs(gpu - cpu).max() < 0.025
    plain = Emulator(load_profile(profile, {"panel.row_coupling": 0})).render(picture, 0, "light")
    assert np.abs(plain - cpu).max() > 0.1
