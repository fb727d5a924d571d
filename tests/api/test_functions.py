import ast
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import emulator
from emulator import InputError, compare, load_profile, pattern, read_capture, read_image, record
from tests.support.data import ROOT, noise, write

PICTURE = noise(6, 10, 3)


def saved_json():
    return json.loads(Path("r.json").read_text())


def test_sources_are_the_input_stages_codes(cli):
    Image.fromarray(noise(6, 10, 4)).save("a.png")
    write("ten.toml", "[input]\nbits = 10\n[panel]\nbits = 10")
    for source, codes in (
        ("pattern:color-ramps --size 40x14", pattern("color-ramps", (40, 14), bits=10)),
        (
            "pattern:moving-edge --size 64x8 --start-frame 3",
            pattern("moving-edge", (64, 8), bits=10, frame=3),
        ),
        ("a.png", read_image(Path("a.png"), bits=10)),
    ):
        cli(f"record {source} -p ten.toml --stage input --frames 1 -o a.npy")
        assert np.array_equal(codes, np.load("a.npy")[0]) and codes.dtype == np.uint16
    assert pattern("pattern:flat:7", (2, 1)).tolist() == [[[7] * 3] * 2]


@pytest.mark.parametrize("name", ["a.npy", "a.mkv", "a.png", "a.raw", "folder"])
def test_a_capture_is_the_same_in_memory_and_in_any_file(cli, name):
    np.save("in.npy", clip := noise(3, 6, 10, 3))
    cli("record in.npy -p tn --stage drive -o cli.npy")
    wanted, kept = np.load("cli.npy"), record(iter(clip), "tn", stage="drive")
    for capture in (kept, record(clip, "tn", name, stage="drive"), read_capture(name)):
        assert (len(capture), capture.shape, capture[0].dtype) == (3, wanted.shape, np.uint16)
        assert np.array_equal(capture, wanted) and np.array_equal(list(capture), wanted)
        assert np.array_equal(capture[-1], wanted[2]) and np.array_equal(
            capture[1:, 2], wanted[1:, 2]
        )
        assert capture.manifest["frame_sha256"] == read_capture("cli.npy").manifest["frame_sha256"]
        assert compare(capture, wanted) and compare("cli.npy", capture)


def test_a_capture_streams_and_refuses_a_damaged_frame():
    capture = record(PICTURE, output="a.npy", stage="drive")
    frames = np.asarray(capture)
    frames[5, 0, 0] ^= 1
    np.save("a.npy", frames)
    assert not compare(capture, frames)
    stream = iter(capture)
    assert np.array_equal([next(stream) for _ in range(5)], frames[:5])
    with pytest.raises(InputError, match=r"frame 5 of .* is damaged"):
        next(stream)
    frames.astype("u1").tofile("dump.bin")
    dump = read_capture("dump.bin", size=(10, 6), dump_type="u8")
    assert dump.manifest is None and np.array_equal(dump, frames)


def test_compare_gives_the_commands_figures(cli):
    record(PICTURE, "frc", "a.npy"), record(PICTURE, {"extends": "frc", "panel.gamma": 2}, "b.npy")
    out = cli("compare a.npy b.npy --json r.json", status=1).out
    result = compare("a.npy", Path("b.npy"), html="r.html")
    assert result == saved_json() and f"{result}\n" == out and Path("r.html").exists()
    assert not result and result.changed_keys == {"panel.gamma": [2.2, 2]}
    assert all(hasattr(result, name) for name in emulator.CompareResult.__annotations__)
    assert compare(PICTURE, PICTURE.tolist()).equal
    assert compare(PICTURE, PICTURE.astype(int) + 2, tolerance=2).largest_error == 2


def test_report_gives_the_commands_figures(cli):
    cli("report -p frc --json r.json")
    assert emulator.report("frc") == saved_json()
    assert not emulator.report(load_profile("frc"), limits={"levels": {"min": 256}})


def test_inspect_gives_a_clone_that_predicts():
    shown = pattern("codes", (128, 128))
    grabbed = np.asarray(record(shown, "frc", stage="drive", frames=12))
    assert (emulator.inspect(grabbed).period, emulator.inspect(grabbed).profile) == (4, None)
    found = emulator.inspect(grabbed, shown, "clone.toml", html="r.html")
    assert (found.temporal, found["match"], found.clone["wrong_samples"]) == (True, "block-4x2", 0)
    for clone in (found.profile, "clone.toml"):
        assert compare(*(record(PICTURE, each, stage="drive") for each in (clone, "frc")))


def test_no_function_replaces_its_input():
    Image.fromarray(PICTURE).save("a.png")
    profile = load_profile(write("p.toml", 'extends = "frc"'))
    capture = record("a.png", output="c.npy", stage="input")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for call in (
        lambda: record("a.png", output="a.png", frames=1),
        lambda: record(capture, output="c.npy"),
        lambda: compare(capture, PICTURE, html="c.npy.manifest.json"),
        lambda: emulator.report(profile, html="p.toml"),
        lambda: emulator.inspect("c.npy", html="c.npy"),
    ):
        with pytest.raises(InputError, match="its input"):
            call()
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: load_profile("frc", {"panel.bitz": 6}), "profile frc with overrides: panel.bitz"),
        (lambda: record(PICTURE, stage="drive", zoom=2), "zoom applies to stage='screen'"),
        (lambda: record(PICTURE, frames=0), "frames is 0"),
        (lambda: record(PICTURE, view="dark"), "view is 'dark', but must be one of light"),
        (lambda: record(PICTURE, host=["nits=3"]), "host is"),
        (lambda: record(PICTURE / 2), "the source holds float64"),
        (lambda: record([PICTURE, PICTURE[1:]]), "Use fit=True"),
        (lambda: record(None), "source is None"),
        (lambda: record([]), "source has the shape"),
        (lambda: record(PICTURE, 3), "a name, a path or a dictionary"),
        (lambda: record(PICTURE, output=3), "output is 3"),
        (lambda: record(write("a.raw", b"1" * 99)), "needs size (and pixel_format)"),
        (lambda: pattern("ramp", 5), "must be (width, height)"),
        (lambda: pattern("ramp", (10**6, 1)), "limit"),
        (lambda: pattern("ramp", bits=20), "from 6 to 14"),
        (lambda: read_image("pattern:moving-edge"), "several frames"),
        (lambda: read_capture(write("a.hex", "00")), "give size"),
        (lambda: compare(PICTURE, PICTURE, tolerance=-1), "tolerance is -1"),
        (lambda: compare(PICTURE, PICTURE, profile="tn"), "profile goes only with average"),
        (lambda: compare(PICTURE, PICTURE[..., :2]), "a frame of the array b"),
        (lambda: emulator.inspect(PICTURE, bits=6), "need source"),
        (lambda: emulator.view(PICTURE, seconds=-1), "seconds is -1"),
    ],
)
def test_errors_speak_of_arguments(call, words):
    with pytest.raises(InputError, match=re.escape(words)) as caught:
        call()
    assert "--" not in str(caught.value)


def test_no_message_that_python_can_reach_names_a_flag():
    only_commands = (
        "_cli",
        "_suite",
        "_benchmark",
        "calibration",
        "edid",
        "command_line",
        "pytest",
    )
    found = []
    for path in (ROOT / "emulator").rglob("*.py"):
        if not any(part in path.relative_to(ROOT).as_posix() for part in only_commands):
            nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
            docstrings = [node.value for node in nodes if isinstance(node, ast.Expr)]
            texts = [n.value for n in nodes if isinstance(n, ast.Constant) and n not in docstrings]
            found += [
                f for t in texts if isinstance(t, str) for f in re.findall(r"--[a-z-]{3,}", t)
            ]
    assert set(found) == {"--accept-goldens", "--allow-python", "--source"}


def test_view_shows_an_array_through_a_scripts_own_stage(display):
    script = """
import numpy as np, emulator
seen = []
def invert(codes, context):
    seen.append(codes.copy())
    return 255 - codes
image = emulator.pattern("ramp", (64, 16))
own = {"pipeline": ["invert"], "invert": {"python": invert}, "panel": {"bits": 8}}
with emulator.Emulator("frc") as panel:
    before = panel.render(image)
    assert emulator.view(image, own, versus="frc", frames=3, windowed=True)["frames"] == 3
    assert emulator.view([image, image], frames=2, unpaced=True)["frames"] == 2
    assert np.array_equal(panel.render(image), before) and np.array_equal(seen[0], image)
"""
    subprocess.run(
        [sys.executable, "-c", script], check=True, env=os.environ | {"DISPLAY": display}
    )
