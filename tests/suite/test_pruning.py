"""`--prune` deletes only a suite's own goldens, and only when the whole suite is in order."""

import shutil
from pathlib import Path

import pytest

from tests.support.data import ROOT, names_in, snapshot, write

OLD = "golden/old--pattern-flat--ideal.npy"
KEYS = 'size = "4x2"\nframes = 1\nstage = "drive"\ngolden_format = "npy"\nbackend = "cpu"\n'


def case(name, source="pattern:flat", profile="ideal"):
    return f'[[case]]\nname = "{name}"\nsources = "{source}"\nprofiles = "{profile}"\n{KEYS}'


@pytest.fixture
def suite(cli):
    """It starts with the goldens of the cases `first` and `old`."""

    def run(text, options="", status=0, file="qa.toml"):
        write(file, case("first") + text)
        return cli(f"suite {file} -j 1 {options}", status=status)

    run(case("old"), "--accept")
    return run


def test_only_its_own_go_whatever_the_others_are_called(suite, cli):
    cli("record pattern:flat --size 4x2 -o golden/my--own--capture.npy")
    for ending in ("", ".manifest.json"):
        shutil.copy(OLD + ending, f"golden/a--copy--kept.npy{ending}")
    suite(case("theirs"), "--accept", file="other.toml")
    before, outcome = set(names_in("golden")), suite("", "--prune --shard 1/2")
    assert before - set(names_in("golden")) == {Path(OLD).name, f"{Path(OLD).name}.manifest.json"}
    assert outcome.out.count("unused") == 3 and "has not marked" in outcome.err


@pytest.mark.parametrize(
    ("text", "options", "status"),
    [
        (case("old", "pattern:falt"), "", 2),
        (case("old", "pattern:falt"), "--accept", 2),
        (case("old", "pattern:falt"), "--shard 1/2", 0),
        (case("old", profile="idael"), "first", 0),
        (case("old", "pattern:ramp"), "", 1),
        (case("old", "pattern:ramp"), "--accept first", 0),
    ],
)
def test_nothing_goes_after_a_typo_in_any_shard(suite, text, options, status):
    assert "nothing was pruned" in suite(text, f"--prune {options}", status).err
    assert Path(OLD).exists()


@pytest.mark.parametrize("source", [OLD, "link.npy"])
def test_the_source_of_a_case_in_another_shard_stays(suite, source):
    Path("link.npy").hardlink_to(OLD)
    suite(case("new", source), "--accept")
    assert "deleted" not in suite(case("new", source), "--prune --shard 1/2").out
    assert Path(OLD).exists()


def test_frames_that_another_shard_reads_through_a_glob_stay(suite):
    suite(case("old").replace("npy", "png").replace("frames = 1", "frames = 2"), "--accept --prune")
    suite(text := case("new", "golden/old*.png"), "--accept")
    before = snapshot()
    suite(text, "--prune --shard 1/2")
    assert snapshot() == before and len(list(Path("golden").glob("old*.png"))) == 2


@pytest.mark.parametrize(("folder", "is_deleted"), [("suite-1", False), ("suite-1-marked", True)])
def test_stored_goldens_go_only_if_they_are_marked(cli, folder, is_deleted):
    shutil.copytree(ROOT / "tests/stored" / folder, "qa")
    assert "2 passed" in cli("suite qa/qa.toml -j 1").out
    write("qa/qa.toml", case("first"))
    assert ("deleted" in cli("suite qa/qa.toml --accept --prune").out) == is_deleted
