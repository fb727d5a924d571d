"""A hidden `.ready` folder is what a killed write leaves, but anyone can make one."""

import json
import os
import threading
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from emulator import InputError, read_capture, record
from emulator._files import sets, writing
from tests.support.data import noise, snapshot, write

FLAT = "record pattern:flat --size 4x4 --backend cpu"


def abandon(folder, journal=None):
    if journal is not None:
        write(f"{folder}/.obsolete.json", journal)
    os.utime(folder, (0, 0))


@pytest.mark.parametrize("line", ["compare a.npy a.npy", "inspect a.npy"])
def test_a_reader_changes_nothing(cli, line):
    cli(f"{FLAT} -o a.npy --stage drive --frames 16")
    write("thesis.txt", "mine"), write("notes.txt", "mine"), write(".a.npy.ready/notes.txt", "new")
    abandon(".a.npy.ready", '["thesis.txt"]')
    before = snapshot()
    cli(line)
    assert snapshot() == before


@pytest.mark.parametrize("victim", ["thesis.txt", "../thesis.txt", "ABSOLUTE", "deep/thesis.txt"])
def test_a_journal_deletes_only_what_the_earlier_output_lists(cli, victim):
    files = [write(f"{folder}/thesis.txt", "mine") for folder in (".", "out", "out/deep")]
    cli(f"{FLAT} -o out/a.npy")
    names = [str(files[0].absolute()) if victim == "ABSOLUTE" else victim]
    abandon("out/.a.npy.ready", json.dumps(names))
    cli(f"{FLAT} -o out/a.npy")
    assert all(file.exists() for file in files) and not Path("out/.a.npy.ready").exists()


@pytest.mark.parametrize("journal", ["", "3", "[[]]", '{"a": 1}'])
def test_a_damaged_journal_deletes_nothing(cli, journal):
    abandon(".a.npy.ready", journal)
    cli(f"{FLAT} -o a.npy")
    assert sorted(snapshot()) == ["a.npy", "a.npy.manifest.json"]


@pytest.mark.parametrize(("name", "words"), [("notes.txt", "no earlier"), ("in.npy", "its input")])
def test_a_waiting_file_passes_the_same_guard_as_a_new_one(cli, name, words):
    np.save("in.npy", noise(4, 4, 3))
    write("notes.txt", "mine"), write(f".a.npy.ready/{name}", "new"), abandon(".a.npy.ready")
    before = snapshot()
    error = cli("record in.npy --backend cpu -o a.npy", status=2).err
    assert words in error and ".a.npy.ready" in error and snapshot() == before


@pytest.mark.linux
def test_a_link_to_another_folder_is_not_emptied(cli):
    write("mine/a.npy", "mine"), abandon("mine"), Path(".a.npy.ready").symlink_to("mine")
    assert "is in the way" in cli(f"{FLAT} -o a.npy", status=2).err
    assert Path("mine/a.npy").read_text() == "mine"


@pytest.mark.parametrize("name", ["a.npy", "a.mkv", "a.png", "folder"])
@pytest.mark.parametrize("is_first", [True, False])
def test_a_write_that_stops_at_any_move_reads_whole(monkeypatch, name, is_first):
    for module in (sets, writing):
        monkeypatch.setattr(module, "RETRY_PAUSES_SECONDS", ())
    old, new, move = noise(4, 4, 6, 3), noise(3, 4, 6, 3, seed=1), sets.move
    for moves in range(1, 5 if name in ("a.png", "folder") else 3):
        path, left = Path(f"{moves}", name), iter(range(moves))
        path.parent.mkdir()
        if not is_first:
            record(old, "ideal", path, stage="drive", backend="cpu")

        def refused_in_the_end(source, target, left=left):
            if next(left, None) is None:
                raise PermissionError(13, "Access is denied")
            move(source, target)

        with monkeypatch.context() as patch, pytest.raises(InputError, match="wait in"):
            patch.setattr(sets, "move", refused_in_the_end)
            record(new, "ideal", path, stage="drive", backend="cpu")
        before = snapshot()
        assert np.array_equal(read_capture(path), new) and snapshot() == before
        assert np.array_equal(record(old, "ideal", path, stage="drive", backend="cpu"), old)
        assert not list(path.parent.rglob(".*"))


def test_a_reader_in_a_loop_disturbs_no_writer():
    done, picture = threading.Event(), noise(4, 6, 3)

    def keep_reading():
        while not done.is_set():
            with suppress(InputError):
                read_capture("a.png")

    (reader := threading.Thread(target=keep_reading)).start()
    try:
        for _ in range(15):
            record(picture, "frc", "a.png", stage="drive", backend="cpu")
    finally:
        done.set(), reader.join()
    assert len(read_capture("a.png")) == 4 and not list(Path().glob(".*"))
