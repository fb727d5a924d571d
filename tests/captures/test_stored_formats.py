"""Files in `tests/stored` were written in a released format. They must open for ever, unchanged."""

import json
import re
import shutil
from pathlib import Path

import pytest
import tomli_w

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
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format": 4}))
    assert (
        "has format 4; this release reads 1 to 3"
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


@pytest.mark.parametrize("backend", ["gpu", "cpu"])
@pytest.mark.parametrize(
    ("name", "arguments", "tolerance"),
    [
        ("zones.npy", "--stage zones", 0),
        ("levels.raw", "--stage levels", 0),
        ("guess.npy", "--stage guess", 0),
        ("bins.npy", "--stage bins", 0),
        ("carry.npy", "--stage carry", 0),
        ("drive.mkv", "--stage drive", 0),
        ("backlight.mkv", "--view backlight", 1),
    ],
)
def test_format_3_profiles_and_captures(cli, allow_python, name, arguments, tolerance, backend):
    shutil.copytree(ROOT / "tests/stored/format-3", ".", dirs_exist_ok=True)
    cli(f"record clip.npy -p panel.toml {arguments} --backend {backend} -o new.npy")
    printed = cli(f"compare {name} new.npy --tolerance {tolerance}").out
    assert set(re.findall(r"changed: (\S+):", printed)) <= {"renderer"}


def test_format_3_stills_and_the_profile_in_a_manifest(cli, allow_python):
    shutil.copytree(ROOT / "tests/stored/format-3", ".", dirs_exist_ok=True)
    keys = json.loads(Path("steady.mkv.manifest.json").read_text())["profile"]
    Path("embedded.toml").write_text(tomli_w.dumps(keys))
    line = "pattern:color-ramps --size 10x7 -p embedded.toml --stage light --backend cpu"
    cli(f"record {line} --start-frame 12 -o new.npy")
    assert "frames 12 to 23" in cli("compare steady.mkv new.npy --average --tolerance 0.1").out
