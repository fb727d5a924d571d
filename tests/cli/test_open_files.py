"""Outputs where another program holds a file open, which on Windows forbids renaming it."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest

from emulator._files import sets, writing
from tests.support.data import snapshot

OLD, NEW = (f"record pattern:flat:{grey} --size 6x4 --backend cpu" for grey in (10, 200))


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    for module in (sets, writing):
        monkeypatch.setattr(module, "RETRY_PAUSES_SECONDS", (0,) * 8)


def hold_open(monkeypatch, part, refusals=None, calls=("rename", "replace", "unlink")):
    """Paths whose name holds `part` are refused so many times, or for good."""
    refused = []

    def refusing(real):
        def call(*paths, **options):
            if any(part in Path(path).name for path in paths) and len(refused) != refusals:
                refused.append(paths)
                raise PermissionError(13, "Access is denied", str(paths[0]), None, str(paths[-1]))
            return real(*paths, **options)

        return call

    for name in calls:
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))
    return refused


@pytest.mark.parametrize("part", [".partial", ".ready", "a_0003.png", "manifest", ".obsolete"])
def test_a_scanner_that_lets_go_is_waited_for(cli, monkeypatch, part):
    cli(f"{NEW} -o a.png")
    wanted = snapshot()
    cli(f"{OLD} -o a.png --frames 12")
    refused = hold_open(monkeypatch, part, refusals=5)
    cli(f"{NEW} -o a.png")
    assert (len(refused), snapshot(), list(Path().glob(".*"))) == (5, wanted, [])


def test_a_single_file_is_waited_for_too(cli, monkeypatch):
    cli(f"{NEW} -o a.npy")
    refused = hold_open(monkeypatch, "result.json", refusals=3, calls=["replace"])
    cli("compare a.npy a.npy --json result.json")
    assert len(refused) == 3 and Path("result.json").read_text()


@pytest.mark.parametrize(
    ("name", "part"), [("a.npy", "a.npy.manifest"), ("a.png", "a_0005.png"), ("a.png", "a_0011")]
)
def test_a_finished_recording_is_kept_and_the_old_one_stays_whole(cli, monkeypatch, name, part):
    cli(f"{OLD} -o {name} --frames 12")
    before = snapshot()
    with monkeypatch.context() as patch:
        hold_open(patch, part)
        error = cli(f"{NEW} -o {name}", status=2).err
    assert part in error and "kept in a-kept-1" in error
    assert {path: data for path, data in snapshot().items() if "kept" not in path} == before
    cli(f"{NEW} -o wanted.npy")
    cli(f"compare wanted.npy a-kept-1/{name}")


def test_a_recording_that_cannot_even_be_moved_stays_where_it_is(cli, monkeypatch):
    hold_open(monkeypatch, ".a.npy.", calls=["rename", "replace"])
    error = cli(f"{NEW} -o a.npy", status=2).err
    (kept,) = Path().glob(".*.partial/a.npy")
    assert kept.parent.name in error and np.load(kept).shape == (8, 4, 6, 3)


def test_a_file_that_is_opened_during_the_move_is_replaced_later(cli, monkeypatch):
    cli(f"{OLD} -o a.png")
    with monkeypatch.context() as patch:
        hold_open(patch, "a_0005.png", calls=["replace"])
        assert "wait in .a.png.ready" in cli(f"{NEW} -o a.png", status=2).err
    cli(f"{NEW} -o wanted.npy")
    cli("compare wanted.npy a.png")


@pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")
def test_a_file_that_really_is_open(cli):
    cli(f"{OLD} -o a.npy")
    with Path("a.npy").open("rb"):
        assert "kept in a-kept-1" in cli(f"{NEW} -o a.npy", status=2).err
    cli("compare a.npy a.npy")
    cli("compare a.npy a-kept-1/a.npy", status=1)
