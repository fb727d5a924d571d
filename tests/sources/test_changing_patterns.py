"""The patterns that show pursuit and the limiter."""

from itertools import pairwise

import numpy as np
import pytest

from emulator._sources.motion import measured_speed
from emulator._sources.open import SourceOptions, open_source


def frames_of(source):
    return [held.picture.pixels for held in source.play(None)]


@pytest.mark.parametrize("size", [(638, 60), (960, 300)])
def test_the_shapes_go_round_without_a_seam(size):
    source = open_source("pattern:moving-shapes:900,7", 10, SourceOptions(size))
    frames = [pixels[..., 0] for pixels in frames_of(source)]
    assert set(np.unique(frames[0])) == {7, 900} and (frames[0][:, [0, -1]] == 900).all()
    assert all(np.array_equal(np.roll(a, 16, 1), b) for a, b in pairwise([*frames, frames[0]]))
    assert measured_speed(source, None) == (16, 0)


def test_the_window_grows_to_the_whole_picture_and_shrinks_to_a_hundredth():
    source = open_source("pattern:growing-window", 8, SourceOptions((100, 50)))
    areas = np.array([(pixels == 255).mean() for pixels in frames_of(source)])
    assert len(areas) == 360 and areas[[0, 90, 270]] == pytest.approx([0.3, 1, 0.01], rel=0.03)
    steps = np.diff(np.roll(areas, -90))
    assert (steps[:180] <= 0).all() and (steps[180:] >= 0).all()
