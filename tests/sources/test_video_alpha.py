"""What a video's fourth channel is taken for."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from emulator import EmulatorWarning, InputError, compare, read_capture
from emulator._sources.open import SourceOptions, open_source
from tests.sources.support import seen
from tests.support.data import encode, ffmpeg, noise, source_frames


@pytest.mark.parametrize("codec", ["libvpx", "libvpx-vp9"])
@pytest.mark.parametrize("name", ["a.webm", "a.mkv"])
def test_the_alpha_of_vp8_and_vp9_is_applied(codec, name):
    frames = noise(6, 17, 35, 4)
    encode(frames, "rgba", f"-i - -c:v {codec} -pix_fmt yuva420p -auto-alt-ref 0", name)
    decoded = ffmpeg(f"-c:v {codec} -i {name} -vf alphaextract -f rawvideo -pix_fmt gray -")
    pixels = np.array([picture.pixels for picture in source_frames(name)])
    assert pixels[..., 3].tobytes() == decoded
    ffmpeg(f"-i {name} -c copy opaque.ivf")
    assert np.array_equal(pixels[..., :3], seen("opaque.ivf"))


def test_webm_alpha_stays_with_its_frame_from_a_later_start():
    frames = np.full((40, 16, 16, 4), 255, "u1")
    frames[..., 3] = 3 * np.arange(40).reshape(-1, 1, 1)
    encode(frames, "rgba", "-r 10 -i - -c:v libvpx-vp9 -lossless 1 -g 7", "a.webm")
    assert seen("a.webm")[:, 0, 0, 0].tolist() == list(range(0, 120, 3))
    later = open_source("a.webm", 8, SourceOptions()).play(Fraction(10), 33)
    assert [held.picture.pixels[0, 0, 3] for held in later] == list(range(99, 120, 3))


RGB = noise(4, 6, 8, 3)


def with_fourth(value):
    return np.pad(RGB, [(0, 0)] * 3 + [(0, 1)], constant_values=value)


def grabbed(frames, name="a.avi", codec="rawvideo"):
    bgra = frames[..., [2, 1, 0, 3]]
    encode(bgra, "bgra", f"-r 60 -i - -c:v {codec}", name)
    return name


@pytest.mark.parametrize(
    ("name", "codec"), [("a.avi", "rawvideo"), ("a.avi", "huffyuv"), ("a.mkv", "huffyuv")]
)
def test_a_fourth_byte_of_0_is_padding(cli, name, codec):
    grabbed(with_fourth(0), name, codec)
    np.save("a.npy", RGB)
    assert "padding" in cli(f"compare a.npy {name}").out
    assert "padding" in cli(f"record {name} -p ideal --stage input -o b.npy").err
    assert np.array_equal(np.load("b.npy"), RGB)
    assert np.array_equal(read_capture(name), RGB)
    assert compare(name, name)
    assert not compare(name, RGB ^ (RGB.max() == RGB))


def test_a_fourth_byte_that_is_used_once_is_no_padding():
    frames = with_fourth(0)
    frames[-1, -1, -1, 3] = 1
    assert not compare(RGB, grabbed(frames))
    assert compare(frames, "a.avi")
    assert not seen("a.avi")[:-1].any()


@pytest.mark.parametrize("opened", [str, read_capture])
def test_beside_four_channels_the_byte_is_w(opened):
    padded = opened(grabbed(with_fourth(0)))
    for w in (0, 1, 255):
        assert compare(padded, with_fourth(w)).equal == (w == 0)
        assert compare(with_fourth(w), padded).equal == (w == 0)


def test_a_capture_that_gains_a_w_after_it_was_opened_is_refused():
    capture = read_capture(grabbed(with_fourth(0)))
    np.asarray(capture)
    grabbed(with_fourth(9))
    with pytest.raises(InputError, match="has changed"):
        compare(capture, RGB)


@pytest.mark.parametrize(("name", "codec"), [("a.mkv", "ffv1"), ("a.mov", "png"), ("a.avi", "png")])
def test_declared_alpha_of_0_is_kept(name, codec):
    assert not compare(RGB, grabbed(with_fourth(0), name, codec))
    with pytest.warns(EmulatorWarning, match="transparent in every frame"):
        assert not seen(name).any()


@pytest.mark.parametrize("name", ["a.avi", "a.mkv", "a.npy"])
def test_a_recorded_w_of_0_is_kept_without_its_manifest(cli, name):
    cli(f"record pattern:flat:0 --size 8x6 -p rgbw --stage drive --frames 1 -o {name}")
    Path(f"{name}.manifest.json").unlink()
    frames = np.asarray(read_capture(name))
    assert frames.shape[3] == 4 and not frames.any()
    assert not compare(name, frames[..., :3])
