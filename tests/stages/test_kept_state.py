"""`verify` and `assert_parity` notice a Python stage that depends on its earlier calls."""

import json
from pathlib import Path

import pytest

from emulator import load_profile
from emulator.testing import assert_parity
from tests.support.data import noise, write

pytestmark = [pytest.mark.usefixtures("allow_python"), pytest.mark.filterwarnings("ignore:stage ")]

IDENTITY = "ivec4 stage(ivec4 code, ivec2 pixel, int frame) { return code; }"
IMAGE = noise(4, 6, 3)


def profile_with(body, has_shader=False, keys=""):
    head = "import numpy as np\nkept, rng = {}, np.random.default_rng(0)\n"
    write("own.py", f"{head}def stage(codes, context):\n    {body}\n")
    glsl = f'glsl = "{write("own.glsl", IDENTITY).name}"' if has_shader else ""
    text = f'extends = "ideal"\npipeline = ["own"]\n[own]\npython = "own.py"\n{glsl}\n{keys}'
    return write("p.toml", text)


STATEFUL = {
    "a counter": "kept[len(kept)] = 0; return codes ^ len(kept) % 2",
    "a generator": "return codes ^ rng.integers(0, 2, codes.shape)",
    "the last frame": "last = kept.get(0, codes); kept[0] = codes; return (codes + last) // 2",
    "the first frame": "return np.minimum(codes, kept.setdefault(0, codes.max()))",
    "a peak": "kept[0] = max(kept.get(0, 0), codes.max()); return codes * 0 + kept[0]",
}


@pytest.mark.parametrize("has_shader", [False, True])
@pytest.mark.parametrize("body", STATEFUL.values(), ids=STATEFUL)
def test_state_is_named_as_the_cause(body, has_shader):
    with pytest.raises(AssertionError, match="stage own keeps state between calls"):
        assert_parity(profile_with(body, has_shader), IMAGE)


def test_verify_fails_for_state_that_shows_only_after_many_calls(cli):
    profile_with("kept[len(kept)] = 0; return codes ^ (len(kept) > 12)")
    out = cli("verify pattern:flat --size 4x4 -p p.toml --json r.json --junit r.xml", status=1).out
    assert "own keeps state" in out and "own keeps state" in Path("r.xml").read_text()
    found = json.loads(Path("r.json").read_text())["profiles"][0]["difference"]
    assert found["first"] ^ found["later"] == 1


def test_a_function_that_keeps_state_is_noticed():
    calls = []

    def stage(codes, context):
        calls.append(None)
        return codes // 2 + len(calls) % 3

    with pytest.raises(AssertionError, match="keeps state"):
        assert_parity(load_profile("ideal", {"pipeline": ["own"], "own.python": stage}), IMAGE)


@pytest.mark.parametrize(
    ("body", "keys"),
    [
        ("return codes // kept.setdefault(codes.shape, np.full(codes.shape, 2))", ""),
        (
            "codes += context.previous + context.frame; return codes // 3",
            "history = true\nperiod = 3",
        ),
        ("return np.random.default_rng(context.frame).integers(0, 9, codes.shape)", "period = 2"),
    ],
    ids=["a cache", "its context", "a seed from the frame"],
)
def test_a_stage_without_state_passes(body, keys):
    assert_parity(profile_with(body, keys=keys), IMAGE)
