import gc
import math
import os
import shutil
import signal
import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

# Before numpy loads: its threads spin against those of tests that run side by side.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Most shaders draw only a few pixels here, so optimising them would cost more than it saves. The
# processes that tests start inherit this, and so they share Mesa's cache of compiled shaders.
# Narrow vectors make less code, which compiles sooner.
if os.environ.setdefault("GALLIVM_PERF", "nopt") == "nopt":
    os.environ.setdefault("LP_NATIVE_VECTOR_WIDTH", "128")
# In those processes and in xdist's workers, malloc keeps freed memory instead of returning it to
# the system and faulting it in again.
os.environ.setdefault(
    "GLIBC_TUNABLES",
    f"glibc.malloc.trim_threshold={2**28}:glibc.malloc.mmap_threshold={2**25}"
    f":glibc.malloc.top_pad={2**24}",
)

import pytest
import typer.main
from hypothesis import HealthCheck, settings

from emulator._base.resources import SHADERS
from emulator._cli import console
from emulator._cli.main import main
from emulator._render.gpu import glsl
from emulator._render.gpu.context import Gpu, headless_gpu
from tests.support.desktop import x_server
from tests.support.uniforms import check_supplied

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A shell's background jobs ignore Ctrl-C, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

# These files and folders are `-m quick`. They cover the arithmetic on both back ends, the readers
# and the two promises of compatibility, and they need no window or browser.
QUICK = (
    "api/test_functions.py",
    "captures/test_round_trip.py",
    "captures/test_stored_formats.py",
    "cli/test_options_models.py",
    "formats",
    "gpu/test_chain_edges.py",
    "panel/test_new_effect.py",
    "profile/test_profiles.py",
    "reference/test_signal_path.py",
    "sources/test_images.py",
    "stages/test_built_ins.py",
    "test_api.py",
    "test_released_codes.py",
    "test_released_files.py",
)


def pytest_configure():
    # Typer would build the same parser again for each of the thousands of command lines.
    typer.main.get_command = cache(typer.main.get_command)
    gc.set_threshold(20_000)  # By default, collecting garbage takes about 5% of the time.


def pytest_collection_finish():
    """Keep the garbage collector from searching the modules and the tests again and again."""
    gc.freeze()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    quick = {Path(__file__).parent / name for name in QUICK}
    assert all(path.exists() for path in quick), "QUICK names a file that has moved."
    for item in items:
        if quick.intersection([item.path, item.path.parent]):
            item.add_marker("quick")


def pytest_runtest_setup(item):
    needs_x = {"display", "managed_display"}.intersection(item.fixturenames)
    if sys.platform != "linux" and (needs_x or item.get_closest_marker("linux")):
        pytest.skip("needs Linux")


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "PANELEMU_TUNING", "PANELEMU_ALLOW_PYTHON"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(autouse=True)
def without_progress_lines(monkeypatch):
    """They come after some seconds, so what a command prints would depend on the machine's load."""
    monkeypatch.setattr(console, "_LOG_EVERY_SECONDS", math.inf)


_CHECKED_PASSES = set()


@pytest.fixture(autouse=True)
def every_uniform_is_supplied(monkeypatch):
    """Mesa drops the unused ones, so drawing alone would not show it."""
    draw, passes = Gpu.draw, {}

    def noting_draw(gpu, name, constants, target, inputs):
        passes[f"{name}.frag", tuple(constants.items()), frozenset(inputs)] = None
        draw(gpu, name, constants, target, inputs)

    if sys.platform == "linux":
        monkeypatch.setattr(Gpu, "draw", noting_draw)
    yield
    check_supplied(list(passes.keys() - _CHECKED_PASSES))
    _CHECKED_PASSES.update(passes)


@pytest.fixture
def allow_python(in_scratch_folder, monkeypatch):
    monkeypatch.setenv("PANELEMU_ALLOW_PYTHON", "1")


@pytest.fixture
def gpu():
    """Fails, and never skips, where there is no OpenGL."""
    shared = headless_gpu()
    assert os.environ.get("PANELEMU_EXPECTED_RENDERER", "") in shared.renderer
    yield shared
    with shared.current():
        shared.check()


@pytest.fixture
def sabotage(gpu, tmp_path, monkeypatch):
    """Replaces some text in a copy of the shaders, which the test then draws with."""

    def apply(file, right, wrong):
        shaders = shutil.copytree(SHADERS, tmp_path / "shaders")
        text = (shaders / file).read_text()
        assert right in text
        (shaders / file).write_text(text.replace(right, wrong))
        monkeypatch.setattr(glsl, "SHADERS", shaders)
        monkeypatch.setattr(gpu, "_passes", {})

    return apply


@pytest.fixture
def cli(capsys):
    """Runs a command line in this process, and insists on its exit status."""

    def run(line, *more, status=0):
        with pytest.raises(SystemExit) as ending:
            main([*line.split(), *map(str, more)])
        printed = (text.replace(os.sep, "/") for text in capsys.readouterr())
        outcome = Outcome(ending.value.code, *printed)
        assert outcome.status == status, outcome
        return outcome

    return run


@pytest.fixture(scope="session")
def display():
    with x_server("640x480x24") as (name, _):
        yield name


@pytest.fixture
def managed_display():
    """A display with a window manager, which full screen on and off needs."""
    with x_server("1280x720x24") as (name, _):
        environment = os.environ | {"DISPLAY": name}
        command = ["openbox", "--startup", "echo ready"]
        with subprocess.Popen(
            command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as manager:
            manager.stdout.readline()
            yield name
            manager.terminate()


@pytest.fixture
def browser():
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync"
    for flag in flags.split() + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver
