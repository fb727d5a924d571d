"""Captures that went through YUV or a lossy codec."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import emulator
from tests.inspect.devices import Device, inspected, pattern
from tests.support.data import encode, ffmpeg, flat

CODES, SCENE = pattern("codes", (256, 256)), pattern("still-life", (160, 120))


def stored(frames, options, name):
    encode(np.array(frames, np.uint8), "rgb24", f"-i - {options}", name)
    return name


@pytest.mark.parametrize(
    ("options", "name", "storage"),
    [
        ("-c:v v210", "a.mov", "YUV 4:2:2"),
        ("-c:v rawvideo -pix_fmt yuyv422", "a.avi", "YUV 4:2:2"),
        ("-c:v ffv1 -pix_fmt yuv444p", "a.mkv", "YUV 4:4:4"),
        ("-pix_fmt yuv420p", "a.y4m", "YUV 4:2:0"),
        ("-c:v libx264 -qp 0 -pix_fmt yuv420p", "a.mp4", "YUV 4:2:0"),
        ("-c:v ffv1 -pix_fmt gray -color_range tv", "a.mkv", "limited-range grey"),
        ("-c:v prores_ks", "a.mov", "YUV 4:4:4 with lossy coding"),
        ("-c:v mjpeg -pix_fmt yuvj422p", "a.avi", "YUV 4:2:2 with lossy coding"),
        ("-c:v libx264rgb -crf 20", "a.mkv", "coded with loss"),
    ],
)
@pytest.mark.parametrize("source", ["", "--source pattern:codes"])
def test_no_dither_is_claimed_or_ruled_out(cli, options, name, storage, source):
    found = inspected(cli, None, f"{source} --html p.html", stored([CODES] * 3, options, name))
    assert found["verdict"].startswith("Cannot tell") and found["verdict"].endswith(f"{storage}.")
    assert (found["temporal"], found["lossy"], found["storage"]) == (False, True, storage)
    assert [found[key] for key in ("spatial", "tile", "step", "pattern", "clone")] == [None] * 5


@pytest.mark.parametrize("name", ["a.jpg", "a.webp", "a.avif"])
def test_a_lossy_picture_is_not_cloned(cli, name):
    Image.fromarray(CODES).save(name)
    outcome = cli(f"inspect {name} --source pattern:codes -o clone.toml", status=2)
    assert "Cannot tell" in outcome.out and "cannot be cloned" in outcome.err
    assert not Path("clone.toml").exists()


@pytest.mark.parametrize(
    "options", ["ffv1 -pix_fmt bgr0", "ffv1 -pix_fmt gray -color_range pc", "libx264rgb -qp 0"]
)
def test_lossless_rgb_and_grey_are_believed(cli, options):
    found = inspected(cli, None, name=stored([CODES] * 3, f"-c:v {options}", "a.mkv"))
    assert (found["spatial"], found["lossy"], found["storage"]) == (False, False, None)


def test_what_yuv_cannot_have_made_is_still_reported(cli):
    def through_yuv(frames):
        return emulator.inspect(stored(frames, "-c:v ffv1 -pix_fmt yuv422p", "a.mkv"))

    grey = flat(130, 64, 64)
    found = through_yuv(np.asarray(emulator.record(grey + 1, "frc", stage="drive", frames=9)) * 4)
    assert (found.temporal, found.period, found.match, found.step) == (True, 4, "block-4x2", None)
    frames = Device(1, 3, 4, 4, scale=4).show(SCENE[..., :1].repeat(3, 2), range(9))
    found = through_yuv(frames[..., :1].repeat(3, 3))
    assert (found.temporal, found.period, found.spatial, found.tile) == (True, 3, None, None)
    assert "YUV 4:2:2, so no more can be told" in str(found)


@pytest.mark.parametrize("layout", ["yuv444p", "yuv422p", "yuv420p", "yuv422p10le"])
@pytest.mark.parametrize("name", ["color-ramps", "color-ramps-vertical", "demo", "codes", "chart"])
@pytest.mark.filterwarnings("ignore:.*is not sound")
def test_yuv_that_was_saved_as_rgb_is_no_dither(cli, name, layout):
    picture = pattern(name, (640, 360))
    stored([picture], f"-c:v ffv1 -pix_fmt {layout}", "a.mkv")
    by_ffmpeg = np.frombuffer(ffmpeg("-i a.mkv -f rawvideo -pix_fmt rgb24 -"), np.uint8)
    for frames in (by_ffmpeg.reshape(picture.shape), np.asarray(emulator.read_capture("a.mkv"))):
        assert not emulator.inspect(frames).spatial
    assert not emulator.inspect(by_ffmpeg.reshape(picture.shape), picture).spatial


def test_a_faint_dither_in_a_large_tile_is_not_taken_for_rounding():
    found = emulator.inspect(Device(1, 1, 8, 8, bits=8).show(flat(200, 64, 64), [0]))
    assert (found.spatial, found.tile, found.step) == (True, [8, 8], 1)
