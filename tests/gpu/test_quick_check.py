"""`verify` spares a slow twin, and with `--quick` says what it has left out."""

import json
import logging
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from emulator import InputError
from emulator.testing import assert_parity
from tests.support.data import noise, write

pytestmark = [pytest.mark.usefixtures("allow_python"), pytest.mark.filterwarnings("ignore:stage ")]


def own(result="codes", keys="", files=("glsl", "python")):
    write("own.glsl", "ivec4 stage(ivec4 code, ivec2 pixel, int frame) { return code; }")
    log = "print(*codes.shape[:2], file=open('calls', 'a'))"
    write("own.python", f"import numpy as np\ndef stage(codes, context):\n {log}\n return {result}")
    lines = "".join(f'{key} = "own.{key}"\n' for key in files)
    return write("p.toml", f'extends = "ideal"\npipeline = ["own"]\n[own]\n{lines}{keys}')


def calls():
    return np.loadtxt("calls", int).tolist()


def test_every_report_says_that_it_was_quick_and_what_is_left_out(cli):
    out = cli("verify --quick --json r.json --junit r.xml -p", own(keys="period = 40")).out
    result = json.loads(Path("r.json").read_text())
    (profile,) = result["profiles"]
    assert (
        result["quick"] and profile["values"] > 0 and "QUICK" in out and "light within" not in out
    )
    assert {"the light and the views", "a period's frames after the first 32"} < {
        *profile["left_out"]
    }
    assert all(f"- {phrase}\n" in out for phrase in profile["left_out"])
    first, *others = ElementTree.parse("r.xml").findall(".//testcase")
    assert first.get("name") == "p (quick)" and len(first) == 0
    assert [(each.get("name"), each[0].tag) for each in others] == [
        (f"p: {phrase}", "skipped") for phrase in profile["left_out"]
    ]
    assert np.prod(calls(), axis=1).sum() < 10_000


def test_a_full_check_runs_the_twin_once_for_each_phase_and_leaves_nothing_out(cli):
    out = cli("verify pattern:ramp --size 9x5 --json r.json -p", own(keys="period = 40")).out
    result = json.loads(Path("r.json").read_text())
    assert not result["quick"] and not result["profiles"][0]["left_out"] and "quick" not in out
    assert calls().count([5, 9]) == 40 and np.prod(calls(), axis=1).max() < 200


def test_a_stage_is_named_though_a_view_of_the_mean_differs_in_an_earlier_frame(cli):
    own("codes * (context.frame != 3)", "period = 4")
    out = cli("verify pattern:ramp --size 9x5 -p p.toml", status=1).out
    assert "stage own differs on" in out and "in frame 3 " in out


@pytest.mark.parametrize(
    ("result", "keys"),
    [
        ("np.where(codes == 137, 0, codes)", ""),
        ("codes if codes.size > 3 else 0 * codes", ""),
        ("codes ^ (context.frame == 31)", "period = 40"),
        ("context.previous", "history = true"),
    ],
)
def test_it_finds_faults(cli, result, keys):
    assert "stage own differs" in cli("verify --quick -p", own(result, keys), status=1).out
    with pytest.raises(AssertionError, match="stage own differs"):
        assert_parity("p.toml", quick=True)


@pytest.mark.parametrize("frames", [1, 20])
def test_only_the_middle_of_a_source_is_checked(cli, frames):
    clip = np.zeros((frames, 100, 200, 3), np.uint8)
    clip[:, 50, 100] = 137
    np.save("a.npy", clip)
    out = cli("verify a.npy --quick -p", own("np.where(codes == 137, 0, codes)"), status=1).out
    assert "the middle 48x32 pixels of a.npy in frame 0 at row 16, column 24" in out
    assert "- all but the middle 48x32" in out and max(calls()) == [32, 48]
    assert ("frames after the first 2" in out) == (frames > 1)


@pytest.mark.parametrize("file", ["glsl", "python"])
def test_it_never_passes_with_nothing_compared(cli, file):
    said = cli("verify --quick --allow-unchecked --json r.json -p", own(files=[file]), status=2).err
    assert "own cannot be checked" in said and not json.loads(Path("r.json").read_text())["equal"]
    with pytest.raises(InputError):
        assert_parity("p.toml", quick=True)


def test_options_that_contradict_it_are_refused(cli):
    assert "cannot be used together" in cli("verify --quick --exhaustive", status=2).err
    with pytest.raises(InputError, match="start_frame"):
        assert_parity("ideal", start_frame=3, quick=True)


def test_assert_parity_notes_what_it_left_out(caplog):
    with caplog.at_level(logging.INFO, "emulator"):
        assert_parity(own(), noise(40, 60, 3), quick=True)
    assert "leaves out: the light and the views; all but the middle 48x32" in caplog.text
