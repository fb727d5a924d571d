"""A Git LFS pointer is reported as such, whichever kind of file it stands in for."""

import numpy as np
import pytest

from tests.support.data import noise, write

POINTER = f"version https://git-lfs.github.com/spec/v1\noid sha256:{'5e' * 32}\nsize 12345\n"
RECORD = "record in.npy --backend cpu"


def assert_named(cli, line, name):
    write(name, POINTER)
    assert f"{name} is a Git LFS pointer" in cli(line, status=2).err


@pytest.fixture(autouse=True)
def picture(in_scratch_folder):
    np.save("in.npy", noise(2, 2, 3))


@pytest.mark.parametrize(
    ("line", "suffixes"),
    [
        ("compare in.npy {}", "npy raw bin hex txt png mkv avi"),
        ("compare in.npy {} --dump-type u8", "raw"),
        ("compare in.npy in.npy --mask {}", "npy png"),
        ("inspect {}", "npy mkv"),
        ("record {} -o out.npy", "npy png tga tif y4m mp4 raw"),
        ("record {} --size 1x1 --pixel-format gray -o out.npy", "raw yuv"),
        (RECORD + " -o out.npy -p {}", "toml"),
        (RECORD + " -o out.npy --set gamma.file={}", "cube csv hex mif coe cal icc npy"),
        ("calibrate {} -o out.toml", "csv icc bin ti3"),
        ("suite {}", "toml"),
    ],
)
def test_a_pointer_is_named(cli, line, suffixes):
    for suffix in suffixes.split():
        assert_named(cli, line.format(f"a.{suffix}"), f"a.{suffix}")


@pytest.mark.parametrize(
    ("capture", "name"),
    [(name, name) for name in ("a.npy", "a.raw", "a.mp4", "a.avi")]
    + [("a.png", "a_0001.png"), ("a.npy", "a.npy.manifest.json")],
)
def test_a_pointer_is_named_in_a_recorded_capture(cli, capture, name):
    cli(f"{RECORD} --frames 2 -o {capture}")
    assert_named(cli, f"compare {capture} {capture}", name)
