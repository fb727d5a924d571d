"""Files in `tests/stored` were written in a released format. They must open for ever, unchanged."""

import json
import shutil
from pathlib import Path

import pytest

from tests.support.data import ROOT


@pytest.fixture(autouse=True)
def stored(in_scratch_folder):
    shutil.copytree(ROOT / "tests/stored/format-1", ".", dirs_exist_ok=True)


@pytest.mark.parametrize("more", ["", "--set frc.file=table.npy"])
def test_format_1_profiles_tables_and_captures(cli, more):
    cli(f"record pattern:color-ramps --size 16x7 -p panel.toml --stage drive -o new.npy {more}")
    for name in ("drive.npy", "drive.mkv"):
        assert "tables." not in cli(f"compare {name} new.npy").out
        cli(f"compare {name} new.npy --average --tolerance 0")


def test_a_later_format_is_refused_by_name(cli):
    path = Path("drive.npy.manifest.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format": 3}))
    assert (
        "has format 3; this release reads 1 and 2"
        in cli("compare drive.npy drive.mkv", status=2).err
    )


def test_format_2_profiles_and_captures(cli):
    shutil.copytree(ROOT / "tests/stored/format-2", ".", dirs_exist_ok=True)
    cli("record pattern:moving-edge --size 17x4 -p panel.toml --stage drive --frames 4 -o new.npy")
    assert "tables." not in cli("compare drive.npy new.npy").out
    cli("compare drive.npy new.npy --average --tolerance 0")


def test_format_2_datasheet_keys_and_ways_of_looking(cli):
    shutil.copytree(ROOT / "tests/stored/format-2", ".", dirs_exist_ok=True)
    line = "pattern:chart -p datasheet.toml --versus ideal --view signal --zoom 2 --subpixels on"
    cli(f"record {line} -o new.npy")
    assert "tables." not in cli("compare looked.npy new.npy").out


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("drive.avi", "-p hi-frc --stage drive"),
        ("drive.raw", "-p hi-frc --stage drive"),
        ("folder", "-p frc --stage drive"),
        ("rgbw.avi", "-p rgbw --stage drive"),
        ("rgbw.mkv", "-p rgbw --stage drive"),
        ("expand.mkv", "-p hi-frc --stage expand"),
        ("expand.png", "-p hi-frc --stage expand --frames 1"),
        ("signal.apng", "-p hi-frc --view signal"),
    ],
)
def test_every_exact_kind_of_capture(cli, name, arguments):
    shutil.copytree(ROOT / "tests/stored/captures-2", "stored")
    cli(f"record pattern:color-ramps --size 18x7 {arguments} -o new.npy")
    assert "agree exactly" in cli(f"compare stored/{name} new.npy").out


def test_rounded_light_and_a_lossy_capture(cli):
    shutil.copytree(ROOT / "tests/stored/captures-2", "stored")
    cli("record pattern:color-ramps --size 18x7 -p tn --stage light --frames 2 -o new.npy")
    cli("compare stored/light.mkv new.npy --tolerance 0.025")
    assert "is lossy" in cli("compare stored/signal.mp4 stored/signal.mp4").out


def test_a_new_manifest_lists_the_panels_keys_in_the_released_order(cli):
    """Otherwise every golden that is recorded again would show a needless change."""
    cli("record pattern:color-ramps --size 18x7 -p hi-frc --stage drive -o new.npy")
    paths = Path("new.npy.manifest.json"), ROOT / "tests/stored/captures-2/drive.raw.manifest.json"
    new, old = (list(json.loads(path.read_text())["profile"]["panel"]) for path in paths)
    assert new == old
