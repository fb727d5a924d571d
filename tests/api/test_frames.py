"""What a script's lists, generators and arrays are taken for."""

import numpy as np
import pytest
from PIL import Image

from emulator import InputError, compare, record
from tests.support.data import noise


def recorded(source):
    return np.asarray(record(source, profile="ideal", stage="input", backend="cpu"))


def as_rgb(grey):
    return grey[..., np.newaxis].repeat(3, axis=-1)


@pytest.mark.parametrize("columns", [1, 2, 3, 4, 16])
@pytest.mark.parametrize("several", [list, tuple, iter, lambda all: map(Image.fromarray, all)])
def test_two_dimensional_arrays_are_grey_frames(columns, several):
    grey = noise(5, 8, columns)
    assert np.array_equal(recorded(several(grey)), as_rgb(grey))
    assert compare(several(grey), as_rgb(grey))
    assert not compare(several(grey), as_rgb(grey[::-1]))


def test_nested_lists_are_one_picture_where_they_can_be():
    picture, grey = noise(5, 8, 3), noise(5, 8, 16)
    assert np.array_equal(recorded(picture.tolist()), [picture])
    assert np.array_equal(recorded([list(row) for row in picture]), [picture])
    assert np.array_equal(recorded(list(grey[0])), [as_rgb(grey[0])])
    assert np.array_equal(recorded(grey.tolist()), as_rgb(grey))


def test_grey_frames_of_different_sizes_are_refused():
    with pytest.raises(InputError, match="the first frame is 16x8"):
        recorded([noise(8, 16), noise(8, 15)])


@pytest.mark.parametrize("shape", [(4, 6, 3), (4, 6)])
def test_a_generator_may_use_one_buffer_again(shape):
    frames = noise(3, *shape)

    def generated():
        buffer = np.empty_like(frames[0])
        for frame in frames:
            buffer[:] = frame
            yield buffer

    wanted = frames if len(shape) == 3 else as_rgb(frames)
    assert np.array_equal(recorded(generated()), wanted)
    assert compare(generated(), wanted)
