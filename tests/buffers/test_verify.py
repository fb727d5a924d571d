"""`verify` finds the faults that only buffers, feedback and a backlight can have."""

import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from emulator import Emulator
from emulator._profile.compiled import load_compiled
from emulator._render.request import Output
from emulator._verify import stimulus, zone_stimulus
from emulator._verify.difference import Errors
from emulator.testing import assert_parity
from tests.support.data import noise, write

pytestmark = [pytest.mark.usefixtures("allow_python"), pytest.mark.filterwarnings("ignore:stage ")]

PROFILE = """
extends = "ideal"
pipeline = ["zones", "levels"]
[zones]
type = "statistics"
size = [5, 3]
[levels]
{files}
buffer = [5, 3]
reads = ["zones", "levels"]
settle = 12
[panel]
backlight = "levels"
"""
# A cell has the level, the frames for which it has been rising or falling, the last wanted level,
# and the last change times a large number.
GLSL = """
ivec4 stage(ivec4 code, ivec2 cell, int frame) {
    int wanted = zones_at(cell).x * 16;
    ivec4 last = first_frame ? ivec4(wanted, 0, wanted, 0) : levels_at(cell);
    int change = (wanted - last.x) >> 3;
    return ivec4(last.x + change, wanted == last.z ? last.y + 1 : 0, wanted, change << 22);
}
"""
PYTHON = """
import numpy as np
kept = []
def stage(codes, context):
    zones, first = context.buffers["zones"], context.first_frame
    wanted = zones[..., 0] * 16
    level, age, before, _ = np.moveaxis(context.buffers["levels"], 2, 0)
    if first:
        level, age, before = wanted, 0, wanted
    change = (wanted - level) >> 3
    x, y, z, w = level + change, (age + 1) * (wanted == before), wanted, change << 22
    {fault}
    return np.stack([x, y, z, w], axis=2)
"""


@pytest.fixture(autouse=True)
def smaller_pictures(monkeypatch):
    monkeypatch.setattr(stimulus, "BANDED_SIZE", (19, 17))
    monkeypatch.setattr(stimulus, "LARGE_SIZES", ((640, 420),))


def dimming(fault="pass", files=("glsl", "python")):
    paths = {"glsl": write("l.glsl", GLSL), "python": write("l.py", PYTHON.format(fault=fault))}
    lines = "\n".join(f'{key} = "{paths[key].name}"' for key in files)
    return write("p.toml", PROFILE.format(files=lines))


def verdict(cli, line, status=0):
    out = cli(f"verify {line} --json r.json --junit r.xml", status=status).out
    return out, json.loads(Path("r.json").read_text())["profiles"][0]


def test_a_right_pipeline_passes_and_its_backlight_has_a_line(cli):
    out, result = verdict(cli, f"-p {dimming()}")
    first, second = out.splitlines()[1:3]
    assert "codes exact, buffers exact, light within" in first
    assert second.strip().startswith("backlight within")
    views = ["backlight", "perceived", "amplified", "pursuit"]
    checks = {"levels", "levels (being tuned)", "light (backlight)", "light"}
    assert checks.union(f"screen ({view})" for view in views) <= result["largest_errors"].keys()


FAULTS = {
    "in the first frame": ("y = y + first", "y", "frame 0 "),
    "in the fourth value": ("w = w + 1", "w", "GPU 0, CPU 1."),
    "after S frames": ("x = x + (y == 12)", "x", "frame 11 "),
    "after 2S frames": ("x = x + (y == 24)", "x", "night in frame 23 "),
    "in motion": ("z = z + (wanted != before)", "z", "in motion"),
    "in a negative value": ("x = level + np.fix((wanted - level) / 8)", "x", "in motion"),
    "in a large value": ("w = w + (w > 2**30)", "w", "the worst, by 1,"),
    "after rising for S frames": ("x = x + (y == 12) * (change > 0)", "x", "with cuts"),
    "after falling for S frames": ("x = x + (y == 12) * (change < -50)", "x", "with cuts"),
    "in a dim zone beside a black one": (
        "z = z + (wanted[0, 4] == 0 < wanted[0, 3] < 2000) * (codes.shape[1] > 20)",
        "z",
        "",
    ),
    "in an empty zone": ("z = z + (zones[..., 3] == 0) * (zones[0, 0, 3] > 20)", "z", "3x65"),
    "in a large sum": ("z = z + (zones[..., 2] * zones[..., 3] > 2**22)", "z", "640x420"),
}


@pytest.mark.parametrize(("fault", "value", "words"), FAULTS.values(), ids=FAULTS)
def test_a_fault_is_named_by_its_stage_frame_cell_and_value(cli, fault, value, words):
    out, result = verdict(cli, f"-p {dimming(fault)}", status=1)
    found = result["difference"]
    assert (found["stage"], found["channel"], abs(found["gpu"] - found["cpu"])) == (
        "levels",
        value,
        1,
    )
    place = "frame {frame} in the cell at row {row}, column {column}, value {channel}: GPU {gpu},"
    assert place.format(**found) in out and words in out
    assert words in ElementTree.parse("r.xml").find(".//failure").text


@pytest.mark.parametrize("fault", [*FAULTS][:3] + [*FAULTS][4:9])
def test_a_quick_check_finds_most_faults_too(cli, fault):
    out, result = verdict(cli, f"--quick -p {dimming(FAULTS[fault][0])}", status=1)
    assert result["difference"]["stage"] == "levels" and "quick check" in out


def test_a_users_still_is_held_for_2s_frames_and_then_moved(cli):
    np.save("a.npy", noise(6, 10, 3))
    assert "frame 23 " in verdict(cli, f"a.npy -p {dimming('x = x + (y == 24)')}", status=1)[0]
    with pytest.raises(AssertionError, match="levels differs on the image in motion"):
        assert_parity(dimming("x = x + (change < -200)"), noise(6, 10, 3), frames=2)


def test_a_users_clip_is_played_for_2s_frames(cli):
    np.save("a.npy", np.full((30, 6, 10, 3), 99, np.uint8))
    out, _ = verdict(cli, f"a.npy -p {dimming('x = x + (y == 24)')}", status=1)
    assert "Checking the first 24 frames" in out and "frame 23 " in out


def test_the_first_frame_that_differs_names_the_stage(cli):
    """Stage `a` goes wrong only later, because it reads what `b` wrote."""
    for name, body in (("a", "b_at(cell)"), ("b", "b_at(cell) + 1")):
        write(f"{name}.glsl", f"ivec4 stage(ivec4 c, ivec2 cell, int f) {{ return {body}; }}")
    write("a.py", "def stage(codes, context): return context.buffers['b']")
    write("b.py", "def stage(codes, context): return (context.buffers['b'] + 1).clip(0, 3)")
    sections = (
        f'[{n}]\nglsl = "{n}.glsl"\npython = "{n}.py"\nbuffer = [1, 1]\nreads = ["b"]\n'
        for n in "ab"
    )
    write("p.toml", f'extends = "ideal"\npipeline = ["a", "b"]\n{"".join(sections)}')
    assert "stage b differs on the edge cases in frame 3 " in verdict(cli, "-p p.toml", status=1)[0]


def test_the_checks_of_a_frame_share_one_call_of_the_twin(cli):
    dimming("open('calls', 'a').write(str(codes.shape) * (codes.shape[0] == 7))")
    cli("verify pattern:ramp --size 11x7 -p p.toml")
    still, mean, motion = 24, 24, 8
    assert Path("calls").read_text().count("(7, 11, 3)") == still + mean + motion


def test_an_error_near_black_is_caught_in_the_backlight_alone(cli, sabotage):
    """It is a fiftieth of what the check of the light allows."""
    sabotage("panel/backlight.glsl", "* share.x;", "* share.x + 2e-6;")
    found = verdict(cli, f"-p {dimming()}", status=1)[1]["difference"]
    assert (found["stage"], found["channel"]) == ("light (backlight)", "B")
    assert found["cpu"] < 0.002 and found["worst"] == pytest.approx(2e-6, rel=0.01)


def test_a_halo_that_ends_too_soon_is_caught(cli, sabotage):
    sabotage("backlight_spread.glsl", "ivec2(-REACH, REACH + 1)", "ivec2(-14, 15)")
    assert verdict(cli, "-p mini-led", status=1)[1]["difference"]["stage"] == "light (backlight)"


@pytest.mark.parametrize(
    ("cpu", "error", "passes"),
    [
        (0.5, 4.9e-4, True),
        (0.5, -5.1e-4, False),
        (0, 9e-7, True),
        (1e-4, 1.1e-6, False),
        (1, np.nan, False),
    ],
)
def test_the_backlights_tolerance(cpu, error, passes):
    gpu, cpu = (np.full((1, 1, 3), each, np.float32) for each in (cpu + error, cpu))
    errors = Errors(load_compiled("mini-led"), Output("light", view="backlight"), gpu, cpu)
    assert (errors.difference("", "", 0) is None) == passes


def test_the_furthest_two_cells_do_not_wrap_around():
    gpu, cpu = (np.full((1, 1, 4), each, np.int32) for each in (-(2**31), 0))
    difference = Errors(load_compiled("mini-led"), Output("zones"), gpu, cpu).difference("", "", 0)
    assert "GPU -2147483648, CPU 0" in str(difference) and difference.worst == 2**31


def test_a_writer_that_keeps_state_in_python_is_named(cli):
    dimming("kept.append(0); y = y + (len(kept) % 3 == 0) * (not first)", files=["python"])
    out, result = verdict(cli, "pattern:ramp --size 6x4 -p p.toml --frames 2", status=1)
    assert "levels keeps state" in out and result["difference"]["channel"] == "y"


@pytest.mark.parametrize("file", ["glsl", "python"])
def test_a_writer_with_one_file_is_listed_as_unchecked(cli, file):
    line = f"pattern:ramp --size 6x4 --frames 3 -p {dimming(files=[file])}"
    if file == "glsl":
        assert "has no numpy twin" in cli(f"verify {line}", status=2).err
    out, result = verdict(cli, f"{line} --allow-unchecked")
    assert "UNCHECKED: levels" in out and "<skipped" in Path("r.xml").read_text()
    assert result["unchecked"] == ["levels"] and "levels" not in result["largest_errors"]
    assert "zones" in result["largest_errors"]


@pytest.mark.parametrize("profile", ["mini-led", "laptop-cabc"])
def test_the_nights_dim_the_zones_to_many_levels(profile):
    stage = load_compiled(profile).light.backlight.buffer
    nights = [zone_stimulus.night((83, 47), 8, seed).pixels for seed in range(6)]
    levels = np.array([Emulator(profile, "cpu").render(each, stage=stage) for each in nights])
    assert len(np.unique(levels[..., 0])) > (100 if profile == "mini-led" else 1)


def test_the_sizes_meet_the_grid_in_every_way():
    sizes = np.array(zone_stimulus.zone_sizes(load_compiled("mini-led").pipeline))
    fewer, is_uneven = sizes < (32, 18), sizes % (32, 18) > 0
    assert (is_uneven & ~fewer).all(axis=1).any() and (~is_uneven).all(axis=1).any()
    assert {(True, True), (True, False)} <= set(map(tuple, fewer.tolist()))
