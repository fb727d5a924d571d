"""What a video's fourth channel is taken for."""

import numpy as np
import pytest

from tests.sources.support import seen, shown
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
    frames[..., 3] = 6 * np.arange(40).reshape(-1, 1, 1)
    encode(frames, "rgba", "-r 10 -i - -c:v libvpx-vp9 -lossless 1 -g 7", "a.webm")
    assert shown("a.webm", refresh=10) == list(range(0, 240, 6))
    assert shown("a.webm", 33, refresh=10) == list(range(198, 240, 6))
