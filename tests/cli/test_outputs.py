"""No command destroys a file that it reads, or one that is not its own."""

import os
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest

from emulator import InputError, load_profile
from emulator._captures import writers
from emulator._files.guard import guarding
from emulator._files.sets import writing_set
from emulator._files.writing import claim_outputs, write_file
from emulator._stages.frc.patterns import pattern_table
from tests.support import files
from tests.support.data import ROOT, csv_text, noise, panelemu, snapshot, write

FLAT = "pattern:flat --size 4x4"
GAMMA = csv_text(np.arange(256)[:, None] * [4, 3, 2])
GREYS = "grey,Y\n0,0.2\n64,10\n128,44\n192,107\n255,200\n"


def refused(cli, line, words, *more):
    before = snapshot()
    assert words in cli(line, *more, status=2).err
    assert snapshot() == before and not list(Path().rglob(".*"))


@pytest.mark.parametrize("link", [None, pytest.param(os.symlink, marks=pytest.mark.linux), os.link])
@pytest.mark.parametrize(
    ("line", "victim"),
    [
        ("view a.npy --stats", "a.npy"),
        ("view -p p.toml --stats", "p.toml"),
        ("view --versus p.toml --stats", "table.npy"),
        ("verify a.npy -p frc --json", "a.npy"),
        ("verify seq -p frc --json", "seq/frame_0003.png"),
        ("verify -p p.toml --junit", "table.npy"),
        ("doctor -p p.toml --json", "p.toml"),
        ("report -p p.toml -o", "parent.toml"),
        ("record a.npy -o", "a.npy"),
        ("record a.npy -p p.toml -o", "table.npy"),
        ("record seq/*.png --frames 1 -o", "seq/frame_0003.png"),
        ("design-frc -p p.toml -o", "table.npy"),
        ("calibrate a.icc -o", "a.icc"),
        ("calibrate a.icc -o new.toml --json", "a.icc"),
        ("compare a.npy a.npy --json", "a.npy.manifest.json"),
        ("compare a.npy.manifest.json seq --json", "a.npy"),
        ("compare a.npy seq --html", "seq/frame_0003.png"),
        ("compare a.npy seq --junit", "seq/frame.png.manifest.json"),
        ("compare missing.npy seq --json", "seq/frame_0003.png"),
        ("compare a.npy a.npy --average -p p.toml --json", "parent.toml"),
    ],
)
def test_no_output_replaces_an_input_by_any_name(cli, line, victim, link):
    for out in ("a.npy", "seq"):
        cli(f"record {FLAT} --backend cpu -o {out}")
    np.save("table.npy", pattern_table("bayer", 2))
    write("parent.toml", 'extends = "frc"\n[frc]\nfile = "table.npy"')
    write("p.toml", 'extends = "parent.toml"'), write("a.icc", files.icc())
    if link:
        link(victim, victim := f"other{Path(victim).suffix}")
    refused(cli, line, "would replace its input", victim)


@pytest.mark.linux
def test_a_source_behind_a_link_or_on_standard_input(cli):
    np.save("a.npy", noise(4, 4, 3))
    Path("link.npy").symlink_to("a.npy")
    refused(cli, "record link.npy -o a.npy", "would replace its input link.npy")
    with write("a.raw", bytes(48)).open("rb") as source:
        done = panelemu("record - --size 4x4 -o a.raw --backend cpu", stdin=source)
    assert (done.returncode, Path("a.raw").read_bytes()) == (2, bytes(48))


def test_two_outputs_that_turn_out_to_be_one_file():
    """As A.json and a.json do, where letter case does not count."""
    with guarding():
        claim_outputs(Path("a"), Path("b"))
        write_file(Path("a"), "first")
        os.link("a", "b")
        with pytest.raises(InputError, match="already writes a"):
            write_file(Path("b"), "second")


@pytest.mark.parametrize(
    ("line", "foreign"),
    [
        (f"record {FLAT} -o IMG.png", "IMG_0001.png"),
        (f"record {FLAT} -o f%03d.png", "f007.png"),
        (f"record {FLAT} -o shots", "shots/frame_0000.png"),
        (f"record {FLAT} -o shots --frames 1", "shots/frame.png"),
        (f"record {FLAT} -o a.npy", "a.npy.manifest.json"),
        ("export -o rtl", "rtl/expand.csv"),
        ("export -o rtl", "rtl/params.vh"),
        ("export -o rtl", "rtl/stimulus.hex"),
        ("calibrate a.icc --model-only -o lap.toml", "lap-curve.csv"),
    ],
)
def test_a_side_file_that_is_not_ours_is_refused(cli, line, foreign):
    write(foreign, '{"mine": 1}'), write("a.icc", files.icc())
    refused(cli, line, f"cannot write {foreign}: a file of that name is there")


def test_a_longer_sequence_does_not_grow_over_a_foreign_file(cli, monkeypatch):
    write("a_0004.png", "mine"), write("a.png", "mine")
    cli(f"record {FLAT} -o a.png --frames 4")
    assert Path("a.png").read_text() == "mine"
    monkeypatch.setattr(writers.PngWriter, "write", None)  # It is refused before any work.
    refused(cli, f"record {FLAT} -o a.png --frames 5", "a_0004.png")


def test_a_damaged_manifest_of_ours_is_replaced(cli):
    cli(f"record {FLAT} -o a.npy")
    before = snapshot()
    os.truncate("a.npy.manifest.json", 100)
    cli(f"record {FLAT} -o a.npy")
    assert snapshot() == before


def test_a_manifest_cannot_have_other_files_deleted(cli):
    cli(f"record {FLAT} -o a.png --frames 2")
    manifest = Path("a.png.manifest.json")
    write(manifest, manifest.read_text().replace("a_0001.png", str(write("thesis.txt", "mine"))))
    cli(f"record {FLAT} -o a.png --frames 1")
    assert Path("thesis.txt").exists() and not Path("a_0000.png").exists()


def test_exporting_into_the_profiles_own_folder(cli):
    write("proj/gamma.csv", GAMMA), write("proj/matrix.csv", "mine")
    write("proj/p.toml", 'extends = "frc"\n[gamma]\nfile = "gamma.csv"\nbits = 10')
    refused(cli, "export -p proj/p.toml --set panel.bits=8 -o proj", "would replace its input")
    for profile in ("hi-frc", "frc"):
        cli(f"export -p {profile} -o proj --frames 1")
    assert sorted(path.name for path in Path("proj").glob("*.csv")) == [
        "frc.csv",
        "gamma.csv",
        "matrix.csv",
    ]
    assert Path("proj/gamma.csv").read_text() == GAMMA


def test_an_exported_table_that_is_now_an_input_or_was_edited(cli):
    cli("export -p srgb-mode -o rtl --frames 1")
    refused(cli, "export -p srgb-mode --set gamma.file=rtl/gamma.csv -o rtl", "replace its input")
    write("rtl/gamma.csv", GAMMA)
    assert "edited, so it stays" in cli("export -p frc -o rtl --frames 1").err
    assert Path("rtl/gamma.csv").read_text() == GAMMA and not Path("rtl/gamma.hex").exists()


def test_writing_again_over_released_outputs(cli):
    shutil.copytree(ROOT / "tests/stored/outputs-1", ".", dirs_exist_ok=True)
    write("rtl/expand.csv", "mine"), write("a.icc", files.icc())
    cli("export -p frc -o rtl --frames 1")
    assert sorted(path.name for path in Path("rtl").glob("*.csv")) == ["expand.csv", "frc.csv"]
    cli(f"record {FLAT} -o shot.png --frames 2")
    assert len(list(Path().glob("shot_*.png"))) == 2
    for _ in range(2):
        cli("calibrate a.icc --model-only -o lap.toml")
        assert [path.name for path in Path().glob("lap-*")] == ["lap-curve.csv"]


def test_a_hand_written_profile_does_not_give_its_tables_away(cli):
    write("lap.toml", 'extends = "ideal"\n[panel]\ncurve_file = "lap-curve.csv"')
    write("lap-curve.csv", GREYS), write("a.icc", files.icc())
    refused(cli, "calibrate a.icc --model-only -o lap.toml", "lap-curve.csv")


@pytest.mark.parametrize("stem", ['27" Dell', "a\\new", "it's #1 = “x”", "a\tb\u200b\xa0c", '"'])
@pytest.mark.linux
def test_a_calibrated_profile_loads_whatever_it_is_called(cli, stem):
    for _ in range(2):
        cli("calibrate --model-only", write("a.icc", files.icc()), "-o", f"{stem}.toml")
    assert load_profile(f"{stem}.toml").panel.curve_file.name == f"{stem}-curve.csv"


@pytest.mark.linux
def test_a_quote_in_a_file_name_may_be_escaped():
    write('27" a.csv', GREYS)
    write("p.toml", 'extends = "ideal"\n[panel]\ncurve_file = "27\\" a.csv"  # "x"')
    assert load_profile("p.toml").panel.curve_file.name == '27" a.csv'


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_waits_until_a_sequence_is_in_place(cli, monkeypatch, blow):
    np.save("clip.npy", noise(6, 4, 4, 3))
    cli("record clip.npy -o a.png")
    wanted, move, struck = snapshot(), Path.replace, set()
    cli(f"record {FLAT} -o a.png")

    def interrupted_move(path, target):
        if path.name in {"a_0002.png", "a_0004.png"} - struck:
            struck.add(path.name)
            signal.raise_signal(blow)
        return move(path, target)

    monkeypatch.setattr(Path, "replace", interrupted_move)
    cli("record clip.npy -o a.png", status=128 + blow)
    assert (len(struck), snapshot(), list(Path().glob(".*"))) == (2, wanted, [])


@pytest.mark.parametrize("failing_frame", [0, 5, 7])
def test_a_frame_that_cannot_be_stored_fails_the_capture(cli, monkeypatch, failing_frame):
    cli(f"record {FLAT} -o a.npy --frames 2")
    store, frames = writers.ArrayWriter.write, iter(range(8))

    def failing_store(writer, frame):
        if next(frames) == failing_frame:
            raise OSError(5, "Input/output error")
        store(writer, frame)

    monkeypatch.setattr(writers.ArrayWriter, "write", failing_store)
    refused(cli, f"record {FLAT} -o a.npy", "cannot write a.npy: Input/output error")


def test_a_set_of_files_is_all_or_nothing():
    write("a", "old"), write("b", "old"), write("stale", "old")
    before = snapshot()
    with (
        pytest.raises(ZeroDivisionError),
        writing_set(Path("a"), lambda: ["b", "stale"]) as written,
    ):
        written.write("a", "new"), written.write("b", "new")
        raise ZeroDivisionError
    assert snapshot() == before and not list(Path().glob(".*"))
    with pytest.raises(InputError, match="cannot write b"), writing_set(Path("a"), list) as written:
        written.write("a", "new"), written.write("b", "new")
    assert snapshot() == before


@pytest.mark.linux
def test_a_set_never_replaces_a_pipe_or_a_device(cli):
    os.mkfifo("a.npy")
    assert "not a regular file" in cli(f"record {FLAT} -o a.npy", status=2).err
    assert Path("a.npy").is_fifo()


@pytest.mark.linux
@pytest.mark.parametrize("mode", [0o600, 0o664, 0o444])
@pytest.mark.parametrize(
    "line",
    [
        f"record {FLAT} -o a.mkv",
        f"record {FLAT} -o a.png --frames N",
        "export -p frc -o . --frames 1 --size 4x4",
        "verify pattern:flat --size 4x4 -p ideal --json a.json --junit a.xml",
    ],
)
def test_a_replaced_file_keeps_its_permissions(cli, line, mode):
    cli(line.replace("N", "2"))
    for path in Path().iterdir():
        path.chmod(mode)
    cli(line.replace("N", "3"))
    assert {path.stat().st_mode & 0o777 for path in Path().iterdir()} == {mode}
