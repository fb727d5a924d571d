import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from emulator import EmulatorWarning, InputError, load_profile, read_capture, record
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
    line = [sys.executable, "-m", "pytest", "-q", *more]
    done = subprocess.run(line, env=os.environ | {"PANEL": panel}, capture_output=True, text=True)
    return done.returncode, done.stdout


@pytest.fixture(autouse=True)
def outside_pytest(monkeypatch, tmp_path):
    monkeypatch.setattr("emulator._pytest_plugin._runs", [])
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
        "    assert ours == {'emulator', 'emulator._pytest_plugin'}",
    )
    assert pytest_run("-p", "no:hypothesispytest")[0] == 0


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


def test_frames_that_find_no_counterpart_are_warned_of():
    clip = noise(8, 6, 10, 3)
    assert_golden(record(clip), "a.npy", accept=True)
    with pytest.warns(EmulatorWarning, match="6 frames of A could not be compared"):
        assert_golden(record(clip[:2]), "a.npy", find_phase=True)
