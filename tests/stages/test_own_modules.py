"""Each Python stage imports the modules beside it, and never another stage's."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path
from types import ModuleType

import numpy as np
import pytest

from emulator import Emulator, EmulatorWarning, compare, load_profile, record
from emulator.testing import assert_parity
from tests.support.data import flat, panelemu, write

pytestmark = pytest.mark.usefixtures("allow_python")

STAGE = "def stage(codes, context):\n    return codes + step()\n"
WAYS = {
    "plain": ("from model import step\n", "model.py"),
    "in the call": ("def step():\n    import model\n    return model.step()\n", "model.py"),
    "by name": ("import importlib\nstep = importlib.import_module('model').step\n", "model.py"),
    "through another": ("from between import step\n", "model.py"),
    "package": ("from pack import step\n", "pack/model.py"),
    "bare folder": ("from lib.model import step\n", "lib/model.py"),
    "added folder": (
        "import sys, os\nsys.path.insert(0, os.path.dirname(__file__) + '/lib')\n"
        "def step():\n    import model\n    return model.step()\n",
        "lib/model.py",
    ),
}


def model_text(step):
    return f"def step():\n    return {step}\n"


def folder_with(name, step, way="plain"):
    head, model = WAYS[way]
    write(f"{name}/own.py", head + STAGE), write(f"{name}/{model}", model_text(step))
    write(f"{name}/between.py", "from model import step")
    write(f"{name}/pack/__init__.py", "from .model import step")


def profile_of(*folders):
    stages = {name: {"python": f"{name}/own.py"} for name in folders}
    return {"extends": "ideal", "pipeline": list(folders), **stages}


def drive(profile, backend="cpu"):
    return record(flat(0, 2, 2), profile, stage="drive", backend=backend)


@pytest.mark.parametrize("way", WAYS)
def test_two_stages_get_their_own_modules_and_the_manifest_has_their_hashes(way):
    folder_with("a", 1, way), folder_with("b", 10, way)
    path, modules = list(sys.path), {"model", "pack", "lib", "between"}
    with Emulator(profile_of("a", "b"), "cpu") as panel:
        assert [panel.render(flat(n), stage="drive").max() for n in (0, 1)] == [11, 12]
    assert sys.path == path and not modules & sys.modules.keys()
    for stage, step in zip(drive(profile_of("a", "b")).manifest["stages"], (1, 10), strict=True):
        wanted = hashlib.sha256(model_text(step).encode()).hexdigest()
        assert stage["sha256"][WAYS[way][1]] == wanted


@pytest.mark.parametrize("way", WAYS)
def test_an_edit_of_the_same_size_and_time_is_seen_and_named(way):
    folder_with("a", 1, way)
    model = Path("a", WAYS[way][1])
    subprocess.run([sys.executable, "-m", "py_compile", model], check=True)
    before, status = drive(profile_of("a")), model.stat()
    write(model, model_text(2)), os.utime(model, ns=(status.st_atime_ns, status.st_mtime_ns))
    result = compare(before, drive(profile_of("a")))
    assert result.largest_error == 1 and list(result.changed_keys) == [f"a.sha256.{WAYS[way][1]}"]


def test_the_scripts_own_module_of_that_name_is_neither_used_nor_disturbed(monkeypatch):
    monkeypatch.setitem(sys.modules, "model", mine := ModuleType("model"))
    folder_with("a", 3)
    assert np.max(drive(profile_of("a"))) == 3 and sys.modules["model"] is mine


def test_a_loaded_profile_keeps_its_modules_and_guards_them():
    folder_with("a", 3)
    profile = load_profile(profile_of("a"))
    write("a/model.py", model_text(4))
    assert np.max(drive(profile)) == 3
    os.link("a/model.py", "out.npy")
    with pytest.raises(ValueError, match="would replace its input"):
        record(flat(0), profile, "out.npy")


def test_the_hashes_are_the_same_where_only_the_shader_runs(monkeypatch):
    folder_with("a", 0, "package")
    write("a.glsl", "ivec4 stage(ivec4 code, ivec2 pixel, int frame) { return code; }")
    profile = profile_of("a") | {"a": {"python": "a/own.py", "glsl": "a.glsl"}}
    ran = drive(profile).manifest["stages"]
    monkeypatch.delenv("PANELEMU_ALLOW_PYTHON")
    write("a/pack/model.py", "\ufeff" + model_text(0).replace("\n", "\r\n"))
    assert drive(profile, "gpu").manifest["stages"] == ran and len(ran[0]["sha256"]) == 4


def test_a_stage_that_has_a_librarys_name_imports_the_library():
    write("scipy.py", "import scipy\ndef step():\n    return len(scipy.__path__)\n" + STAGE)
    assert np.max(drive({"extends": "ideal", "pipeline": ["a"], "a": {"python": "scipy.py"}})) == 1


def test_a_module_that_has_a_standard_name_is_warned_of():
    write("a/own.py", "import colorsys\ndef step():\n    return 0\n" + STAGE)
    write("a/colorsys.py", "raise SystemExit")
    with pytest.warns(EmulatorWarning, match="gets the usual module colorsys"):
        drive(profile_of("a"))


def test_a_twin_gets_copies_that_it_may_change():
    """Codes that are already int64, and one pixel of them, need no copy to be converted."""

    def spoil(codes, context):
        total = codes + context.previous + context.params["step"]
        codes[:], context.previous[:], context.params["step"] = 0, 0, 0
        return total

    stages = {
        "first": {"python": lambda codes, context: codes + 1},
        "spoil": {"python": spoil, "history": True, "params": {"step": 2}},
    }
    profile = {"extends": "ideal", "pipeline": list(stages), **stages}
    for backend in ("cpu", "gpu"):
        with Emulator(profile, backend) as panel:
            for size in (1, 3):
                pictures = [flat(code, size, size) for code in (10, 20, 30)]
                assert [f.max() for f in panel.play(pictures, "drive")] == [24, 34, 54]
    assert_parity(profile, flat(10, 2, 2))  # It gives a stage the same codes several times.


@pytest.mark.linux
def test_a_model_that_calls_exit_fails_the_command():
    write("own.py", "import ctypes\ndef stage(codes, context):\n    ctypes.CDLL(None).exit(0)")
    write("p.toml", 'extends = "ideal"\npipeline = ["own"]\n[own]\npython = "own.py"')
    write("r.xml", "<testsuites/>")
    done = panelemu("verify -p p.toml --junit r.xml")
    assert done.returncode == 2 and b"stage own ended the process" in done.stderr
    assert not Path("r.xml").exists()
    write("own.py", "def stage(codes, context):\n    return codes")
    assert panelemu("record pattern:flat --size 2x2 -p p.toml -o a.npy").returncode == 0
