"""The wheel carries its shaders and assets, and runs outside the checkout."""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.support.data import ROOT


@pytest.mark.slow
def test_the_wheel_runs_outside_the_checkout(display):
    """Built from the source archive, as an installer would. Dependencies are this environment's."""
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "-o", "dist", ROOT],
        check=True,
        capture_output=True,
    )
    install = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--target",
        "site",
    ]
    subprocess.run([*install, *Path("dist").glob("*.whl")], check=True, capture_output=True)
    for folder in ("shaders", "assets"):
        files = [path.relative_to(ROOT) for path in (ROOT / folder).rglob("*.*")]
        assert [file for file in files if not Path("site/emulator", file).exists()] == []

    assert Path("site/pytest_panelemu.py").exists()

    paths = os.pathsep.join([str(Path("site").absolute()), sysconfig.get_path("purelib")])
    environment = os.environ | {"PYTHONPATH": paths, "DISPLAY": display}
    for line in ("view --frames 2", "record pattern:text --size 64x32 -o a.png", "verify -p full"):
        command = [
            sys.executable,
            "-S",
            "site/bin/panelemu",
            *line.split(),
        ]  # -S hides the checkout.
        subprocess.run(command, check=True, env=environment)
