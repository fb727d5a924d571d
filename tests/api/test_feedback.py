"""An `Emulator` whose pipeline has buffers and feedback."""

import numpy as np
import pytest

from emulator import Emulator, InputError
from tests.support.buffers import BACKENDS, constant, profile_of
from tests.support.counting import S, counting_profile, totals
from tests.support.data import flat, noise

IMAGES = noise(3, 2, 4, 3)


@pytest.mark.parametrize("backend", BACKENDS)
def test_any_order_of_calls_gives_the_frames_of_a_replay(backend):
    """The image is one array that changes in place, and each result is spoiled after its use."""
    random, image = np.random.default_rng(0), IMAGES[0].copy()
    with Emulator(counting_profile(), backend) as panel:
        assert (panel.cycle, panel.settling_frames) == (2, S)
        for frame in random.integers(0, 9, 40):
            if random.random() < 0.3:
                image[:] = IMAGES[random.integers(3)]
            cells = panel.render(image, frame, "total")
            assert cells.dtype == np.int32
            assert np.array_equal(cells, totals([image] * 9)[frame])
            cells[:] = 0


@pytest.mark.parametrize("backend", BACKENDS)
def test_frames_in_order_cost_one_frame_each(backend):
    calls = []

    def count(codes, context):
        calls.append(1)
        return context.buffers["age"] + 1

    profile = profile_of(age={"python": count, "buffer": [1, 1], "reads": ["age"]})
    with Emulator(profile, backend) as panel:
        ages = [panel.render(IMAGES[0].tolist(), frame, "age")[0, 0, 0] for frame in range(30)]
    assert ages == list(range(1, 31)) and len(calls) == 30


def test_a_clip_and_a_still_do_not_disturb_each_other():
    with Emulator(counting_profile(), "cpu") as panel:
        for frame, cells in enumerate(panel.play(IMAGES, "total")):
            assert np.array_equal(cells, totals(IMAGES)[frame])
            still = panel.render(IMAGES[1], frame, "total")
            assert np.array_equal(still, totals([IMAGES[1]] * 3)[frame])
        with pytest.raises(InputError, match="past the limit"):
            panel.render(IMAGES[0], 10**9)
        assert np.array_equal(panel.render(IMAGES[1], 0, "total"), totals(IMAGES[1:])[0])


def test_the_backlight_as_numbers():
    profile = profile_of({"backlight": "lamps", "spread": []}, lamps=constant([[819, 4095]]))
    with Emulator(profile, "cpu") as panel:
        assert panel.settling_frames == 0
        backlight = panel.render(flat(0, 1, 2), stage="light", view="backlight")
    np.testing.assert_allclose(backlight, [[[0.2] * 3, [1] * 3]])
