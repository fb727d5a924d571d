"""The first run finds a fit Python or fetches one. Both it and uv are made up here."""

import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.data import ROOT, write

pytestmark = pytest.mark.linux

# It is fit unless its version says otherwise. Its `venv` copies it, and its pip only takes notes.
PYTHON = """#!/bin/sh
case "$1 $2" in
    "-c "*Py_GIL_DISABLED*) [ {version} = 3.13 ] ;;
    "-c "*) ;;
    "-m venv") for target; do :; done; rm -rf "$target"; mkdir -p "$target/bin"
        : > "$target/pyvenv.cfg"; cp "$0" "$target/bin/python" ;;
    "-m pip") echo "{version} $*" >> {log} ;;
esac
"""


@pytest.fixture
def machine():
    shutil.copytree(ROOT / "scripts", "scripts")
    write("pyproject.toml", "first")
    Path("bin").mkdir()
    for tool in ("rm", "mkdir", "cp"):
        Path("bin", tool).symlink_to(shutil.which(tool))


def program(path, text):
    write(path, text).chmod(0o755)


def python(path, version):
    program(path, PYTHON.format(version=version, log=Path("pip.log").absolute()))


def bootstrap():
    """As if an unfit Python ran it. Returns what pip was asked to install the project with."""
    python("first", "3.9")
    script = "import runpy, sys; sys.executable = './first'; sys.argv[1:] = ['dev']; "
    script += "runpy.run_path('scripts/bootstrap.py', run_name='__main__')"
    environment = {"PATH": str(Path("bin").absolute())}
    subprocess.run([sys.executable, "-c", script], env=environment, check=True)
    return [line.split()[0] for line in Path("pip.log").read_text().splitlines() if "[dev]" in line]


def test_a_fit_python_is_found_behind_an_unfit_one_and_installs_once(machine):
    python("bin/python3", "3.10")
    python("bin/python3.13", "3.13")
    assert bootstrap() == bootstrap() == ["3.13"]
    write("pyproject.toml", "second")
    assert bootstrap() == ["3.13"] * 2


def test_an_unfit_venv_is_made_anew(machine):
    python(".venv/bin/python", "3.10")
    write(".venv/pyvenv.cfg", "")
    python("bin/python", "3.13")
    assert bootstrap() == ["3.13"]


def test_uv_fetches_one_where_there_is_none(machine):
    python("fetched", "3.13")
    program("bin/uv", '#!/bin/sh\n[ "$1 $5" = "venv 3.13" ] && ./fetched -m venv "$6"')
    assert bootstrap() == ["3.13"]


def test_a_folder_that_is_no_venv_is_left_alone(machine):
    write(".venv/thesis.txt", "mine")
    python("bin/python", "3.13")
    with pytest.raises(subprocess.CalledProcessError):
        bootstrap()
    assert Path(".venv/thesis.txt").exists()


def test_the_check_of_fitness_reads_the_real_version():
    check = runpy.run_path(str(ROOT / "scripts/bootstrap.py"))["_SUPPORT_CHECK"]
    for version, status in ((sys.version_info, 0), ((3, 10), 1), ((3, 15), 0), ((3, 16), 1)):
        script = f"import sys, sysconfig; sys.version_info = {version[:2]}; {check}"
        assert subprocess.call([sys.executable, "-c", script]) == status
