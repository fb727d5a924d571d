"""Stored profiles and videos give the same codes for ever. `stored/codes/files.txt` has the hashes.

Each line there is the start of a SHA-256 and the arguments of `record`. Never change one.
"""

import hashlib
import shutil
import subprocess

import numpy as np
import pytest

from tests.support.data import ROOT

STORED = ROOT / "tests/stored"
PINS = [
    line.split(maxsplit=1)
    for line in (STORED / "codes/files.txt").read_text().splitlines()
    if not line.startswith("#")
]


def recorded_hash(cli, arguments):
    cli(f"record {arguments} --allow-python -o new.npy")
    return hashlib.sha256(np.load("new.npy").astype("<u2").tobytes()).hexdigest()[:24]


def pin(wanted, arguments):
    needs_compiler = [pytest.mark.linux] if "c-model" in arguments else []
    return pytest.param(wanted, arguments, marks=needs_compiler, id=arguments)


@pytest.mark.parametrize("backend", ["gpu", "cpu"])
@pytest.mark.parametrize(("wanted", "arguments"), [pin(*each) for each in PINS])
def test_stored_files_give_their_released_codes(cli, wanted, arguments, backend):
    for folder in ("clone-2", "examples-2", "examples-3", "format-3", "video"):
        shutil.copytree(STORED / folder, folder)
    if "c-model" in arguments:
        command = ["cc", "-shared", "-fPIC", "-o", "limiter.so", "limiter.c"]
        subprocess.run(command, cwd="examples-2/c-model", check=True)
    assert recorded_hash(cli, f"{arguments} --backend {backend}") == wanted


def test_every_stored_example_and_video_is_pinned():
    named = {word for _, arguments in PINS for word in arguments.split()}
    files = [*STORED.glob("examples-*/*/*.toml"), *STORED.glob("video/*")]
    assert len(files) >= 15
    assert {file.relative_to(STORED).as_posix() for file in files} <= named
