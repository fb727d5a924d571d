"""A capture is called lossy by its stream, and not by its name."""

import numpy as np
import pytest
from PIL import Image

from emulator import compare
from emulator._captures.dumps import DumpOptions, open_alone
from tests.support.data import encode, ffmpeg, noise

FRAMES = noise(3, 32, 32, 3)
X265 = "libx265 -x265-params log-level=none"


def notes(path):
    return " ".join(open_alone(path, DumpOptions()).notes)


@pytest.mark.parametrize(
    ("codec", "suffixes"),
    [
        ("libx264rgb -qp 0", "mp4 mkv ts"),
        (f"{X265}:lossless=1", "mp4 ts"),
        ("libvpx-vp9 -lossless 1", "mp4 webm"),
        ("png", "mp4 mov"),
        ("ffv1", "mkv avi"),
        ("rawvideo -pix_fmt bgr24", "avi"),
    ],
)
def test_a_lossless_stream_gets_no_note(tmp_path, codec, suffixes):
    for suffix in suffixes.split():
        encode(FRAMES, "rgb24", f"-i - -c:v {codec}", path := tmp_path / f"a.{suffix}")
        assert compare(FRAMES, path)
        assert not notes(path)


@pytest.mark.parametrize(
    ("codec", "suffixes"),
    [
        ("libx264 -pix_fmt yuv420p", "mp4 mkv avi ts"),
        ("libx264rgb -qp 1", "mkv"),
        ("libx264rgb -crf 1", "mov"),
        (X265, "mkv ts"),
        ("libvpx-vp9", "webm"),
        ("libvpx", "webm"),
        ("mjpeg", "avi"),
        ("prores", "mov"),
    ],
)
def test_a_lossy_stream_gets_the_note(tmp_path, codec, suffixes):
    for suffix in suffixes.split():
        encode(FRAMES, "rgb24", f"-i - -c:v {codec}", path := tmp_path / f"a.{suffix}")
        assert not compare(FRAMES, path)
        assert "is lossy, so" in notes(path)


def test_a_codec_that_cannot_be_judged_is_not_passed_as_lossless(tmp_path):
    ffmpeg("-f lavfi -i testsrc=s=32x32 -frames 1 -c:v libaom-av1 -cpu-used 8 a.mkv")
    Image.fromarray(FRAMES[0]).save("a.avif")
    for name in ("a.mkv", "a.avif"):
        assert "is lossy unless" in notes(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "options"),
    [("a.jpg", {}), ("a.webp", {}), ("a.webp", {"lossless": True}), ("a.png", {}), ("a.tif", {})],
)
def test_a_picture_gets_the_note_if_it_has_lost_values(tmp_path, name, options):
    Image.fromarray(FRAMES[0]).save(name, **options)
    has_lost = not np.array_equal(Image.open(name), FRAMES[0])
    assert ("is lossy, so" in notes(tmp_path / name)) == has_lost
