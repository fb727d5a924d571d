"""How commands start and end."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.support.data import PANELEMU, panelemu, printed_after

NO_OPENGL = {"__EGL_VENDOR_LIBRARY_FILENAMES": "/nonexistent", "LIBGL_DRIVERS_PATH": "/nonexistent"}
FLAT = "pattern:flat --size 4x4"


@pytest.mark.parametrize(
    "line", [f"record {FLAT} -o a.npy", "verify", "export -o rtl", "benchmark"]
)
@pytest.mark.linux
def test_no_opengl_is_status_3_and_never_a_fallback(line):
    done = panelemu(line, environment=NO_OPENGL)
    assert (done.returncode, b"no usable OpenGL" in done.stderr, list(Path().iterdir())) == (
        3,
        True,
        [],
    )


def test_the_cpu_back_end_needs_no_opengl():
    assert panelemu(f"record {FLAT} -o a.npy --backend cpu", environment=NO_OPENGL).returncode == 0


@pytest.mark.parametrize("line", ["profiles", "--help", "verify -p ideal"])
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_closed_pipe(line, unbuffered):
    reader, writer = os.pipe()
    os.close(reader)
    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    done = subprocess.run(
        [*PANELEMU, *line.split()], stdout=writer, stderr=subprocess.PIPE, env=environment
    )
    os.close(writer)
    assert (done.returncode, done.stderr.count(b"\n"), b"was closed" in done.stderr) == (2, 1, True)


@pytest.mark.parametrize(
    "line",
    [
        "nonsense",
        "record",
        f"record {FLAT} -o a.npy --frames 0",
        f"record {FLAT} -o a.npy --stage drive --view signal",
        f"record {FLAT} -o a.npy --gain nan",
        f"record {FLAT} -o a.npy --host nits=nan",
        f"record {FLAT} -o a.npy --region 1,1,4,4",
        f"record {FLAT} -o a.npy --slow 2",
        "record pattern:flat -o a.npy --zoom 96",
        "record . -o a.npy",
        f"record {FLAT} -o -",
        "view --seconds nan",
        "verify --json no/such.json",
        "verify --json a --junit a",
        "report -o .",
        "compare a.npy b.npy",
        "compare a.hex b.raw",
        "calibrate no.ti3 -o a.toml",
        "design-frc",
        "export -o no/such",
    ],
)
def test_bad_usage_is_status_2_and_leaves_nothing(cli, line):
    assert cli(line, status=2).err and list(Path().iterdir()) == []


def modules_after(line):
    return set(printed_after(line, "*sys.modules").split())


def test_heavy_libraries_load_only_where_they_are_needed(display, monkeypatch):
    analysis = {"scipy", "matplotlib", "jinja2", "av"}
    assert not modules_after("--help") & {"numpy", "moderngl", "rich", *analysis}
    assert not modules_after(f"record {FLAT} -o a.npy --backend cpu") & {
        "moderngl",
        "glfw",
        *analysis,
    }
    monkeypatch.setenv("DISPLAY", display)
    assert not modules_after("view --frames 1") & analysis
    assert "slimgui" not in modules_after("view --frames 1 --no-overlay")


@pytest.mark.slow
def test_the_benchmark_measures_and_reports_missing_peers(display):
    """Only that it runs: no test depends on speed. So small pictures stand in for 1080p."""
    script = "from emulator._benchmark import rows; rows.FULL_HD = (192, 108)\n"
    script += "from emulator._cli.main import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", script, "benchmark", "--quick", "--json", "a.json"],
        env=os.environ | {"DISPLAY": display, "PATH": ""},
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr
    rows = json.loads(Path("a.json").read_text())["rows"]
    absent = [row["work"].rpartition(" ")[2] for row in rows if row["value"] is None]
    assert absent == ["mpv", "cmp", "ffmpeg", "ffmpeg", "ffmpeg"]
    assert done.stdout.count(b"missing: it is not installed") == 5
    assert all(row["value"] > 0 for row in rows[:-1] if row["value"] is not None)


@pytest.mark.parametrize("module", ["typer", "numpy", "pydantic"])
@pytest.mark.parametrize(
    "how", ["strike()", "Doomed(); [time.sleep(0.01) for _ in range(999)]", "disguise()"]
)
def test_ctrl_c_during_an_import_is_quiet(module, how):
    script = f"""
import signal, sys, time
def strike(*_): signal.raise_signal(signal.SIGINT)
def disguise():
    try: strike()
    except KeyboardInterrupt: raise ImportError from None
class Doomed: __del__ = strike
class Finder:
    def find_spec(name, *_):
        if name == "{module}": {how}
sys.meta_path.insert(0, Finder)
from emulator._cli.main import main
main("record {FLAT} -o a.npy".split())
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True)
    assert (done.returncode, done.stderr) == (130, b"")


def test_an_option_given_twice_is_never_dropped_in_silence(cli):
    for command in (f"record {FLAT} -o a.npy", "export -o rtl", "view", "doctor"):
        assert "takes one --profile" in cli(f"{command} -p frc --profile=tn", status=2).err
    assert "--frames is given 2" in cli(f"record {FLAT} -o a.npy --frames 1 --frames 2").err
    assert len(np.load("a.npy")) == 2


def test_what_is_not_done_as_asked_gets_a_warning(cli):
    cli(f"record {FLAT} -o a.mkv --stage drive")
    assert "will look dark" in cli("record a.mkv -o b.npy").err
    assert "only with --fit" in cli("record b.npy --size 8x8 -o c.npy").err
    for line in ("verify b.npy -p frc", "export b.npy -o rtl"):
        assert "only 8 of the 9 frames" in cli(f"{line} --frames 9").err
