"""The backlight's power and the clipped pixels, on a picture or a clip."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from emulator import EmulatorWarning, InputError, report
from emulator._analysis.report.content import content_figures
from emulator._base.progress import silent
from emulator._profile.compiled import load_compiled
from emulator._sources.open import SourceOptions, Supplied, open_source
from tests.support.buffers import BACKENDS, compiled_with, constant
from tests.support.data import ROOT, noise

RAMP = np.arange(256, dtype=np.uint8)[None, :, None].repeat(3, axis=2).repeat(4, axis=0)
HALF = {"lamp": constant([[2048]])}


def measured(compiled, *images, backend="cpu", frames=None):
    source = open_source(Supplied.NAME, 8, SourceOptions(supplied=Supplied(images)))
    found = content_figures(compiled, source, frames, backend, silent)
    return found["backlight_power_percent"], found["clipped_percent"]


def own_boost(codes, context):
    return np.rint(codes * (4095 / context.buffers["lamp"][0, 0, 0]) ** (1 / 2.2)).astype(int)


@pytest.mark.parametrize(
    "boost", [{"type": "compensate"}, {"reads": ["lamp"], "python": own_boost}]
)
def test_what_asks_for_more_than_the_lamp_gives_is_clipped(boost):
    power, clipped = measured(compiled_with({"backlight": "lamp"}, **HALF, boost=boost), RAMP)
    too_bright = 0.999 * ((np.arange(256) - 1).clip(0) / 255) ** 2.2 > 2048 / 4095
    assert power == pytest.approx([100 * 2048 / 4095] * 2)
    assert clipped == pytest.approx([100 * too_bright.mean()] * 2) and too_bright.sum() == 68


def test_without_compensation_all_but_the_darkest_pixels_fall_short():
    _, clipped = measured(compiled_with({"backlight": "lamp", "contrast": 1e12}, **HALF), RAMP)
    # From code 7 up, (code + 1)^2.2 / 2 is less than (code - 1)^2.2.
    assert clipped[0] == pytest.approx(100 * (256 - 7) / 256)


def test_one_channel_is_enough_and_each_pixel_has_its_own_zone():
    stages = {"lamp": constant([[4095, 1000], [5000, -7]]), "boost": {"type": "compensate"}}
    image = np.zeros((4, 4, 3), np.uint8)
    image[0, :, 2] = 255
    power, clipped = measured(compiled_with({"backlight": "lamp", "spread": []}, **stages), image)
    assert (power[0], clipped[0]) == pytest.approx((25 * (2 + 1000 / 4095), 100 * 2 / 16))


@pytest.mark.parametrize(
    ("bits", "later"),
    [
        (6, {"expand": {}, "frc": {"pattern": "hi-frc-checker"}}),
        (10, {"gamma": {"bits": 10, "target": 2.4}}),
        (8, {"rgbw": {"domain": "linear", "method": "average", "gain": 1.5, "pixels": 1}}),
        (8, {"overdrive": {"strength": 2}}),
    ],
)
def test_other_stages_clip_nothing_while_the_lamp_has_light_to_spare(bits, later):
    panel = {"backlight": "lamp", "bits": bits, "rise_ms": 100, "fall_ms": 100, "w_gain": 0.6}
    compiled = compiled_with(panel, **HALF, boost={"type": "compensate"}, **later)
    images = [noise(16, 32, 1, top=180, seed=seed).repeat(3, axis=2) for seed in range(8)]
    assert measured(compiled, *images)[1] == [0] * 8
    assert measured(compiled, np.full((4, 8, 3), 255))[1][0] == 100


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_slow_lamp_clips_until_it_has_risen(backend):
    images = [np.full((4, 4, 3), grey) for grey in (0, 0, *[230] * 7)]
    power, clipped = measured(load_compiled("laptop-cabc"), *images, backend=backend)
    levels, wanted = [77, 77], 204  # They are 30% and (230 / 255)^2.2 of 255, rounded up.
    while len(levels) < 9:
        levels.append(levels[-1] - (levels[-1] - wanted) // 4)
    assert power == pytest.approx(np.array(levels) / 2.55)
    assert clipped == [0, 0, *[100] * 7]


def test_a_still_with_feedback_is_measured_once_it_has_settled():
    def falling(codes, context):
        return context.buffers["lamp"][..., 0] - 100

    stage = {"buffer": [1, 1], "reads": ["lamp"], "initial": 4095, "settle": 4, "python": falling}
    power, _ = measured(compiled_with({"backlight": "lamp"}, lamp=stage), RAMP)
    assert power == pytest.approx([100 - 100 * n / 40.95 for n in (5, 6, 7, 8)])


def test_a_short_clip_is_warned_of():
    with pytest.warns(EmulatorWarning, match="ended after 2 of the 3"):
        assert measured(load_compiled("ideal"), RAMP, RAMP, frames=3) == ([100] * 2, [0] * 2)


def test_the_command_gives_and_limits_the_figures(cli):
    shutil.copy(ROOT / "tests/stored/limits-1/dimming.toml", ".")
    small = "--set input.bits=6 --set panel.bits=6 --size 64x36 --frames 3 --backend cpu"
    outputs = "--limits dimming.toml --json r.json -o r.html"
    out = cli(
        f"report pattern:moving-box:25 -p laptop-cabc -p ideal {small} {outputs}", status=1
    ).out
    assert [line for line in out.splitlines() if "FAIL" in line] == [
        "FAIL  laptop-cabc: clipped_percent_max is 25, but must be at most 5",
        "FAIL  ideal: backlight_power_percent is 100, but must be at most 90",
    ]
    assert "laptop-cabc has feedback, so a still is measured in frames 38 to 75." in out
    assert "pattern:moving-box:25, 3 frames at 64x36" in out
    laptop, _ = json.loads(Path("r.json").read_text())["profiles"]
    assert laptop["source"]["clipped_percent"] == [25] * 3
    assert 'alt="Power and clipped pixels in each frame"' in Path("r.html").read_text("utf-8")


def test_the_function_takes_an_array_and_refuses_a_limit_without_a_source():
    limits = {"clipped_percent": {"max": 100}}
    assert (
        report("ideal", source=RAMP, limits=limits, backend="cpu").summary["clipped_percent"] == 0
    )
    with pytest.raises(InputError, match="clipped_percent has a limit, but it is measured on"):
        report("ideal", limits=limits)


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("--size 64x36", "--size applies to a picture or a clip"),
        ("--backend cpu", "--backend applies to a picture or a clip"),
        ("pattern:ramp --size 8x8 --frames 2", "is a still"),
        ("- -p frc -p tn", "only one profile"),
        ("missing.png", "no such file"),
    ],
)
def test_bad_sources(cli, more, words):
    assert words in cli(f"report {more}", status=2).err
