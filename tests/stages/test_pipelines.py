"""Any stages in any order: the rules of the list, and both back ends on random ones."""

import base64
import json
import subprocess
import tomllib
import zlib
from pathlib import Path

import numpy as np
import pytest

from emulator import Emulator, InputError, load_profile
from emulator._profile.compiled import load_compiled
from emulator._profile.host import Host
from emulator._profile.load import bundled_names
from emulator._verify.parity import Parity, code_checks, stage_checks, window_checks
from emulator._verify.showings import in_motion, shots_trial
from emulator._verify.stimulus import scene
from tests.support.data import ROOT, compiled_for, example, noise, stage_of, write
from tests.support.strategies import random_pipeline

SWAP = "[[0, 1, 0], [1, 0, 0], [0, 0, 1]]"
LISTED = f"""
extends = "hi-frc"
pipeline = ["Swap", "dim", "expand", "frc"]
[swap]
type = "matrix"
rows = {SWAP}
[dim]
type = "lut"
curve = 2
"""


@pytest.mark.parametrize("seed", range(10))
def test_both_back_ends_agree_on_random_pipelines(gpu, allow_python, seed):
    compiled = random_pipeline(seed)
    size, bits = [(13, 6), (2, 1), (22, 5)][seed % 3], compiled.input_bits
    checks = stage_checks(compiled, Host())
    checks = [*code_checks(compiled), *checks[-6:][seed % 2 :: 2]]
    with Parity(compiled, gpu) as parity:
        still = [*checks, window_checks(compiled, Host(), size)[seed % 2]]
        assert parity.still(scene(size, bits), "a scene", still, range(seed, seed + 3)) is None
        assert shots_trial(in_motion(lambda n: scene(size, bits, n), 5), "", checks)(parity) is None


def test_released_profiles_are_one_pass(gpu, monkeypatch):
    passes = []
    monkeypatch.setattr(gpu, "draw", lambda name, *_: passes.append(name))
    names = [name for name in bundled_names() if load_profile(name).pipeline is None]
    for profile in (*names, load_profile("full", {"rgbw.domain": "linear"}), "linear-gamut"):
        Emulator(profile).render(noise(2, 2, 3), view="signal")
    assert passes == ["screen"] * (len(names) + 2)


def test_a_pass_never_needs_more_samplers_than_opengl_promises(gpu):
    names = [f"s{index}" for index in range(20)]
    sections = {name: {"type": "lut", "curve": 1.1, "bits": 12} for name in names}
    panel = {"bits": 12, "rise_ms": 5, "row_coupling": 1}
    profile = compiled_for(pipeline=names, panel=panel, **sections).profile
    image = noise(3, 5, 3)
    frames = [Emulator(profile, each).render(image, view="amplified") for each in ("gpu", "cpu")]
    assert np.abs(np.subtract(*frames, dtype=int)).max() <= 1
    program = list(gpu._passes.values())[-1].triangle.program
    assert sum(name.endswith("_data") for name in program) <= 5


def test_the_classic_order_spelled_out_changes_nothing(cli):
    np.save("in.npy", noise(9, 21, 3))
    cli("record in.npy -p full --stage frc -o a.npy")
    cli("record in.npy -p full --stage frc -o b.npy --set pipeline=gamma,matrix,rgbw,expand,frc")
    cli("compare a.npy b.npy")
    cli("compare a.npy b.npy --average --tolerance 0")
    a, b = (json.loads(Path(f"{name}.npy.manifest.json").read_text()) for name in "ab")
    assert (a["format"], a["stage"], b["format"], b["stage"]) == (1, "drive", 2, "frc")
    assert "stages" not in a and [stage["bits"] for stage in b["stages"]] == [10, 10, 10, 11, 6]
    table = b["stages"][0]["tables"]["lut"]
    values = np.frombuffer(zlib.decompress(base64.b64decode(table["data"])), table["dtype"])
    assert values.reshape(table["shape"]).tolist() == a["tables"]["gamma"]


def test_a_missing_classic_stage_is_known_only_without_a_pipeline():
    image = noise(2, 4, 3)
    assert np.array_equal(Emulator("hi-frc", "cpu").render(image, stage="rgbw"), image)
    with pytest.raises(InputError, match="one of input, swap, dim, expand, frc, drive"):
        Emulator(write("p.toml", LISTED), "cpu").render(image, stage="rgbw")


def test_order_inheritance_and_removal(cli):
    def names(profile, **overrides):
        return load_compiled(profile, overrides).pipeline.names

    write("p.toml", LISTED)
    assert names("p.toml") == ("swap", "dim", "expand", "frc")
    assert names("p.toml", swap=None) == ("dim", "expand", "frc")
    assert names(write("a.toml", 'extends = "p"\ndim = false')) == ("swap", "expand", "frc")
    assert names(write("b.toml", 'extends = "p"\npipeline = ["expand", "frc"]')) == (
        "expand",
        "frc",
    )
    assert names("full", pipeline=["gamma", "frc"]) == ("gamma", "frc")
    retyped = load_profile(write("c.toml", 'extends = "p"\n[swap]\ntype = "lut"\ncurve = 1'))
    assert (retyped.swap.curve, retyped.dim.curve, retyped.gamma) == (1, 2, None)
    printed = cli("profiles p.toml --set dim.inverse=true").out
    assert tomllib.loads(printed)["dim"] == {"type": "lut", "bits": 8, "curve": 2, "inverse": True}
    assert cli("profiles", write("again.toml", printed)).out == printed


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('pipeline = ["expand", "frc"]\n[gamma]', "gamma is not in the pipeline (expand, frc)"),
        ("[lut]\ncurve = 2", "lut needs a place among the stages"),
        ('pipeline = ["gamma", "expand", "frc"]', "needs a [gamma] section"),
        ('pipeline = ["a", "expand", "frc"]\n[a]\nbits = 8', "a.type is missing"),
        ('pipeline = ["a", "frc"]\n[a]\ntype = "lot"', "a.type is 'lot'; it must be one of gamma"),
        ('pipeline = ["expand", "expand"]', "lists expand twice"),
        ('pipeline = ["drive"]', "a meaning of its own"),
        ('pipeline = ["stimulus"]', "a meaning of its own"),
        ('pipeline = ["2x"]', "[a-z][a-z0-9_]*"),
        ("pipeline = 3", "must be a list of names"),
        ('pipeline = ["expand"]', "ends with expand, so 9 bits arrive at a 6-bit panel"),
        ("[frc]\nbits = 7\npattern = 'round'", "7 bits arrive at a 6-bit panel"),
        ('pipeline = ["expand", "frc", "b"]\n[b]\ntype = "frc"', "b.pattern is needed, such as"),
        ("[frc]\nbits = 10", "frc.bits is 10, but must be at most the 9"),
        ('[panel]\npipeline = ["frc"]', "must stand at the top"),
        ('pipeline = ["rgbw", "b", "expand", "frc"]\n[rgbw]\n[b]\ntype = "rgbw"', "only one may"),
        ("[frc]\nthresholds = [[0, 8]]", "holds 8, but with 3 bits dropped they run from 0 to 7"),
        ("[frc]\nthresholds = [[0, -1]]", "holds -1"),
        ("[frc]\nthresholds = [[0, 1], [2]]", "a matrix of whole numbers"),
        ("[frc]\nthresholds = [0, 1]", "a matrix of whole numbers"),
        ("[frc]\nthresholds = []", "is empty"),
        ("[frc]\nthresholds = [[0]]\npattern = 'round'", "exclude each other"),
        ("[matrix]\nrows = [[1, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]]", "three rows of four"),
        ('pipeline = ["lut", "expand", "frc"]\n[lut]', "lut.curve or file is needed"),
        ("sharpen = false", "sharpen is not a known key"),
    ],
)
def test_a_wrong_pipeline_is_named(cli, text, words):
    message = cli("profiles", write("bad.toml", f'extends = "hi-frc"\n{text}'), status=2).err
    assert "bad.toml" in message and words in message


def test_the_cycle_is_the_least_common_multiple_within_its_limit(cli):
    assert "Recorded 24 frames" in cli("record pattern:flat --size 2x2 -p gpu-dither -o a.npy").out
    with pytest.raises(InputError, match=r"4,120 frames \(dither 515, frc 8\), past the limit"):
        keys = {"pipeline": ["dither", "frc"], "dither.period": 515, "dither.bits": 9}
        keys["frc.pattern"] = "bayer"
        load_profile(example("lfsr"), keys)


@pytest.mark.parametrize(
    ("order", "top"),
    [
        (["gamma", "frc"], 1020),
        (["gamma", "matrix", "frc"], 1020),
        (["gamma", "lut", "frc"], 1023),
        (["gamma", "expand", "frc"], 1023),
        (["gamma", "card", "frc"], 1022),
    ],
)
def test_gamma_aims_at_what_the_next_frc_can_show(order, top):
    sections = {
        "gamma": {},
        "matrix": {"rows": np.eye(3).tolist()},
        "lut": {"curve": 1, "bits": 12},
        "expand": {},
        "card": {"type": "frc", "pattern": "round", "bits": 9},
        "frc": {"pattern": "round"},
    }
    compiled = compiled_for(
        pipeline=order, panel={"bits": 8}, **{name: sections[name] for name in order}
    )
    assert stage_of(compiled, "gamma").lut[1, 255] == top


def test_expand_aims_at_the_next_frc_or_at_its_own_depth():
    card = {"type": "frc", "pattern": "round", "bits": 7}
    keys = {"expand": {}, "card": card, "frc": {"pattern": "round"}, "panel": {"bits": 6}}
    assert (
        stage_of(compiled_for(pipeline=["expand", "card", "frc"], **keys), "expand").luts[0][255]
        == 508
    )
    keys["card"] = {"type": "lut", "curve": 1, "bits": 8}
    assert (
        stage_of(
            compiled_for(pipeline=["frc", "expand", "card"], **keys | {"panel": {"bits": 8}}),
            "expand",
        ).luts[0, 255]
        == 511
    )


@pytest.mark.parametrize("backend", ["gpu", "cpu"])
def test_a_late_start_replays_the_history_that_it_needs(cli, backend):
    np.save("clip.npy", noise(7, 4, 9, 3))
    line = (
        f"record clip.npy -p overdrive --backend {backend} --stage drive --set again.type=overdrive"
    )
    line += " --set pipeline=gamma,overdrive,frc,again"
    cli(f"{line} -o all.npy"), cli(f"{line} -o late.npy --start-frame 4")
    assert np.array_equal(np.load("late.npy"), np.load("all.npy")[4:])


@pytest.mark.linux
def test_exporting_any_pipeline(cli):
    np.save("in.npy", noise(3, 5, 3))
    text = f'extends = "{(ROOT / "tests/stored/examples-2/demura/demura.toml").as_posix()}"\n'
    text += 'pipeline = ["overdrive", "demura", "frc", "last"]\n[overdrive]\n[last]\ntype = "lut"\n'
    write("p.toml", text + "curve = 2\n[demura.params]\nf = -0.5\n[panel]\nrise_ms = 9")
    assert "iverilog" not in cli("export in.npy -p p.toml -o rtl").out
    for stage in ("overdrive", "demura", "frc", "last", "drive"):
        cli(f"record in.npy -p p.toml --stage {stage} -o a.npy")
        cli(f"compare a.npy rtl/expected_{stage}.hex")
    assert not Path("rtl/tcon.v").exists()
    write(
        "main.c",
        '#include <stdio.h>\n#include "rtl/tables.h"\nint main(void) { printf("%d %d %d %g", '
        "panel_demura_gains[14], panel_last[128][1], panel_overdrive[32 * 33 + 16], "
        "PANEL_DEMURA_PARAM_F); }",
    )
    subprocess.run(["gcc", "-std=c99", "-Wall", "-Werror", "-pedantic", "main.c"], check=True)
    assert subprocess.check_output("./a.out", text=True) == "919 64 0 -0.5"
    write("top.v", 'module top;\n`include "rtl/params.vh"\nendmodule\n')
    subprocess.run(["iverilog", "-o", "top.vvp", "top.v"], check=True)


def test_a_cards_dither_beats_against_the_panels(cli):
    """12 frames against 8 put light at 2.5 Hz, where neither has any alone."""
    cli("report -p gpu-dither --json r.json -o r.html")
    flicker = json.loads(Path("r.json").read_text())["flicker"]
    assert flicker["hz"][0] == 2.5 and np.array(flicker["pixel_spectrum"])[:, 0].max() > 0.005
    assert Path("r.html").read_text("utf-8").count("<figcaption>gpu-dither: ") == 2


def test_a_matrix_in_linear_light_reaches_srgb(cli):
    errors = []
    for more in ("", "--set gamut=none"):
        cli(f"report -p linear-gamut --set panel.contrast=1e9 --json r.json {more}")
        errors.append(json.loads(Path("r.json").read_text())["color"]["delta_e_mean"])
    assert errors[0] < 0.1 and errors[1] > 2
