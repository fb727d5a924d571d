"""Create .venv with a supported Python, and install the project in it: bootstrap.py EXTRAS.

This script runs on Python 3.8 and later, because a machine's default Python is often too old for
the project itself.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
VERSIONS = ("3.13", "3.12", "3.14", "3.11", "3.15")
"""The Python versions for which every dependency has wheels. uv fetches the first if needed."""

_SUPPORT_CHECK = (
    "import sys, sysconfig; "
    f"sys.exit('%d.%d' % sys.version_info[:2] not in {VERSIONS} or sys.maxsize < 2**32 "
    "or sys.implementation.name != 'cpython' or bool(sysconfig.get_config_var('Py_GIL_DISABLED')) "
    "or sysconfig.get_platform() == 'win-arm64')"
)


def main(extras: str) -> None:
    python, project = _program(VENV, "python"), (ROOT / "pyproject.toml").read_bytes()
    if not (_is_supported(python) and _succeeds(python, "-c", "import pip")):
        _make_venv()
    stamp = VENV / f"installed-{extras}"
    if stamp.is_file() and stamp.read_bytes() == project:
        return
    _say("Installing Python packages into .venv")
    if subprocess.call([*_pip_install(python), "--editable", f".[{extras}]"], cwd=ROOT):
        sys.exit("The packages could not be installed. docs/limits.md lists the platforms.")
    stamp.write_bytes(project)


def _make_venv() -> None:
    if (VENV / "pyvenv.cfg").exists():
        _say("The Python in .venv is unfit or gone, so .venv is made anew")
    elif VENV.exists() and any(VENV.iterdir()):
        sys.exit(f"{VENV} is no virtual environment. Move it away.")
    for python in _candidates():
        if _is_supported(*python) and _succeeds(*python, "-m", "venv", "--clear", str(VENV)):
            return
    _say(f"No fit Python was found, so uv fetches {VERSIONS[0]}")
    command = [_uv(), "venv", "--clear", "--seed", "--python", _uv_request(), str(VENV)]
    if subprocess.call(command) or not _is_supported(_program(VENV, "python")):
        sys.exit(f"uv could not fetch it. Install 64-bit Python {VERSIONS[0]}, and try again.")


def _candidates() -> list[list[str]]:
    """List the commands that may start Python. Windows' `py` finds those not on the PATH."""
    found = [[sys.executable]] if VENV not in Path(sys.executable).parents else []
    for version in VERSIONS:
        found += [[f"python{version}"], ["py", f"-{version}"]]
    return [*found, ["python3"], ["python"]]


def _uv() -> str:
    """Return the path of uv, after installing it in .uv if the machine has none."""
    if uv := shutil.which("uv"):
        return uv
    folder = ROOT / ".uv"
    if not shutil.which(_program(folder, "uv")) and not (
        _succeeds(sys.executable, "-m", "venv", str(folder))
        and _succeeds(*_pip_install(_program(folder, "python")), "uv")
    ):
        sys.exit(f"uv could not be installed. Install it or Python {VERSIONS[0]}, and try again.")
    return _program(folder, "uv")


def _uv_request() -> str:
    """Name the Python for uv to fetch. On Windows it is always the x86-64 one.

    Windows on ARM can run that, and moderngl has no wheels for ARM there.
    """
    return f"cpython-{VERSIONS[0]}-windows-x86_64" if os.name == "nt" else VERSIONS[0]


def _pip_install(python: str) -> list[str]:
    return [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]


def _program(venv: Path, name: str) -> str:
    return str(venv / "Scripts" / f"{name}.exe" if os.name == "nt" else venv / "bin" / name)


def _is_supported(*python: str) -> bool:
    return _succeeds(*python, "-c", _SUPPORT_CHECK)


def _succeeds(*command: str) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
