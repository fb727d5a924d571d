import os
import re
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest

from emulator import InputError, load_profile, read_capture, record
from emulator.testing import assert_golden
from tests.support.data import names_in, noise, write

PICTURE = noise(6, 10, 3)
TEST = """
import os, emulator
from emulator.testing import assert_golden

def test_ramp():
    frames = emulator.record("pattern:ramp", os.environ["PANEL"], size=(16, 4), backend="cpu")
    assert_golden(frames, "golden/ramp.mkv")
"""


def pytest_run(*more, panel="frc"):
    """Hypothesis's plugin is left out, because it is slow to start."""
    line = [sys.executable, "-m", "pytest", "-q", "-p", "no:hypothesispytest", *more]
    done = subprocess.run(line, env=os.environ | {"PANEL": panel}, capture_output=True, text=True)
    return done.returncode, done.stdout


@pytest.fixture(autouse=True)
def outside_pytest(monkeypatch, tmp_path):
    monkeypatch.setattr("pytest_panelemu._runs", [])
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))


def test_the_plugin():
    write("test_own.py", TEST)
    status, out = pytest_run()
    assert status == 1 and "run pytest with --accept-goldens" in out and not Path("golden").exists()
    status, out = pytest_run("--accept-goldens", "-n", "1")
    assert status == 0 and f"recorded {Path('golden/ramp.mkv')}" in out
    status, out = pytest_run("--golden-pages=pages", panel="truncate")
    (page,) = Path("pages").iterdir()
    assert status == 1 and f"The comparison page is {page.absolute()}" in out
    assert "frc.pattern: block-4x2 -&gt; truncate" in page.read_text("utf-8")


def test_a_run_that_does_not_use_the_plugin_imports_nothing_else_of_ours():
    write(
        "test_other.py",
        "import sys\ndef test_it():\n"
        "    ours = {m for m in sys.modules if m.startswith(('emulator', 'numpy', 'pydantic'))}\n"
        "    assert not ours and 'pytest_panelemu' in sys.modules",
    )
    assert pytest_run()[0] == 0


@pytest.mark.parametrize(
    ("frames", "name"),
    [
        (PICTURE, "a.png"),
        (noise(3, 6, 10, 4).astype(int) * 4, "a.mkv"),
        (noise(3, 6, 10, 3) / 7, "a.npy"),
        (noise(3, 6, 10, 3).astype(int) - 9, "a.npy"),
    ],
)
def test_arrays(frames, name):
    path = Path("new/folder", name)
    with pytest.raises(AssertionError, match=r"(?s)does not exist.*accept=True"):
        assert_golden(frames, path)
    assert_golden(frames, path, accept=True)
    assert np.array_equal(read_capture(path), frames.reshape(-1, *frames.shape[-3:]))
    other, before = frames.copy(), path.read_bytes()
    other.flat[5] += 1
    assert_golden(other, path, tolerance=1.001, accept=True)
    with pytest.raises(AssertionError, match="1 of") as caught:
        assert_golden(other, path)
    assert Path(re.search("page is (.*)", str(caught.value))[1]).exists()
    assert path.read_bytes() == before


def test_accepting_replaces_all_of_an_earlier_golden():
    assert_golden(record(PICTURE, "hi-frc"), "g/a.png", accept=True)
    assert_golden(record(PICTURE, load_profile("frc")), "g/a.png", accept=True)
    assert len(names_in("g")) == 5 and read_capture("g/a.png").manifest["profile_name"] == "frc"
    assert_golden(PICTURE, "g/a.png", accept=True)
    assert names_in("g") == ["a.png"]


@pytest.mark.parametrize(
    ("frames", "name", "words"),
    [
        (PICTURE / 2, "a.mkv", "only codes"),
        (PICTURE.astype(int) << 10, "a.png", "only codes"),
        ([PICTURE] * 2, "a.png", "would need a manifest"),
        (PICTURE, "a.mp4", "only exact captures"),
        (PICTURE, "a.txt", "cannot tell a format"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(frames, name, words):
    with pytest.raises(InputError, match=words):
        assert_golden(frames, name, accept=True)
    assert not names_in()


def test_two_tests_cannot_both_accept_one_golden():
    write("test_own.py", TEST + "\ndef test_other():\n    os.environ['PANEL'] = 'tn'; test_ramp()")
    status, out = pytest_run("--accept-goldens")
    assert status == 1 and "already holds another test's frames" in out


@pytest.mark.parametrize(("second", "status"), [(0, 0), (1, 1)])
def test_workers_of_xdist_cannot_accept_different_frames_as_one_golden(second, status):
    write(
        "test_own.py",
        f"""
import numpy as np, pytest
from emulator.testing import assert_golden

@pytest.mark.parametrize(("path", "code"), [("g/a.npy", 0), ("g/../g/a.npy", {second})])
def test_it(path, code):
    assert_golden(np.full((2, 2, 3), code), path)
""",
    )
    Path("g").mkdir(), Path("tmp").mkdir()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TMPDIR", str(Path("tmp").absolute()))
        found, out = pytest_run("--accept-goldens", "-n", "2", "-vv")
    assert "[gw0]" in out and "[gw1]" in out and not list(Path("tmp").glob("panelemu-*"))
    assert found == status and ("another test's frames, those of test_own" in out) == bool(status)


def test_a_project_with_an_emulator_package_of_its_own():
    write("emulator/__init__.py", "MINE = True")
    write("test_own.py", "import emulator\ndef test_it():\n    assert emulator.MINE")
    assert pytest_run()[0] == 0


CLIP = noise(12, 6, 10, 3)


def still(frames, start=0):
    """Its cycle has four frames."""
    return record(PICTURE, "frc", stage="drive", frames=frames, start_frame=start, backend="cpu")


def clip(start, stop):
    return record(CLIP[start:stop], "ideal", stage="drive", backend="cpu")


@pytest.mark.parametrize("form", [lambda capture: capture, np.asarray], ids=["recorded", "bare"])
@pytest.mark.parametrize(
    ("make", "golden", "new", "passes"),
    [
        (clip, (0, 12), (0, 12), True),
        (clip, (0, 12), (0, 2), False),
        (clip, (0, 12), (1, 12), False),
        (clip, (0, 6), (0, 12), False),
        (clip, (0, 10), (2, 12), False),
        (still, (4,), (4, 3), True),
        (still, (4,), (12, 1), True),
        (still, (8,), (4, 2), True),
        (still, (6,), (6, 1), True),
        (still, (8,), (2,), False),
        (still, (8,), (7,), False),
        (still, (8,), (9, 1), False),
        (still, (2,), (2, 1), False),
    ],
)
def test_finding_the_phase_excuses_only_whole_cycles_of_a_still(form, make, golden, new, passes):
    assert_golden(form(make(*golden)), "a.npy", accept=True)
    with nullcontext() if passes else pytest.raises(AssertionError, match="DIFFERENT"):
        assert_golden(form(make(*new)), "a.npy", find_phase=True)


def test_an_average_excuses_only_whole_cycles_too():
    assert_golden(still(4), "a.npy", accept=True)
    assert_golden(still(8), "a.npy", average=True)
    with pytest.raises(AssertionError, match="golden has 4 frames and the new capture 6"):
        assert_golden(still(6), "a.npy", average=True)


@pytest.mark.parametrize("no", ["0", "false", "False", " no", "off", "", 0, np.False_])
def test_a_flag_that_says_no_in_words_is_false(no):
    with pytest.raises(AssertionError, match="does not exist"):
        assert_golden(PICTURE, "a.npy", accept=no)
    write("own.py", "raise SystemExit")
    keys = {"extends": "ideal", "pipeline": ["own"], "own": {"python": "own.py"}}
    with pytest.raises(InputError, match="If you trust it"):
        record(PICTURE, load_profile(keys, allow_python=no), backend="cpu")


@pytest.mark.parametrize("unclear", ["never", "2", 2, [False], np.zeros(2)])
def test_a_flag_that_is_neither_yes_nor_no_is_refused(unclear):
    with pytest.raises(InputError, match="accept is"):
        assert_golden(PICTURE, "a.npy", accept=unclear)
    with pytest.raises(InputError, match="allow_python is"):
        load_profile("ideal", allow_python=unclear)
