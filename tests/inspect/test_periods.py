"""No slip is invented to explain a period, and a clone answers for every frame."""

import numpy as np
import pytest

import emulator
from emulator._base import limits
from tests.inspect.devices import with_pointer
from tests.support.data import flat

pytestmark = pytest.mark.filterwarnings("ignore:.*is not sound")

SOURCE = flat(129, 4, 4)


def pulsing(raised, frames, low=32, side=4):
    """A flat field that is one code higher in the frames of its cycle that are `raised`."""
    codes = low + np.array(raised, np.uint8)[np.array(frames) % len(raised)]
    return np.tile(codes.reshape(-1, 1, 1, 1), (1, side, side, 3))


def one_in(period):
    return np.arange(period) == 1


def differing(found, frames):
    played = emulator.record(
        SOURCE, found.profile, stage="drive", frames=len(frames), backend="cpu"
    )
    return np.count_nonzero(np.asarray(played) != frames)


@pytest.mark.parametrize(("period", "count"), [(16, 64), (16, 33), (16, 24), (32, 70), (64, 200)])
@pytest.mark.parametrize("is_inverted", [False, True])
def test_one_frame_in_many(period, count, is_inverted):
    frames = pulsing(one_in(period) ^ is_inverted, range(count))
    found = emulator.inspect(frames, SOURCE)
    assert (found.period, found["slips"], found.clone["wrong_samples"]) == (period, [], 0)
    assert differing(found, frames) == 0


@pytest.mark.parametrize("seed", range(30))
def test_any_cycle_that_comes_twice_is_found_without_slips(seed):
    random = np.random.default_rng(seed)
    raised = random.random(period := random.choice([7, 13, 17, 31, 41])) < random.random()
    raised[:2] = True, False
    frames = pulsing(raised, seed + np.arange(random.integers(2 * period, 5 * period)), seed % 2)
    found = emulator.inspect(frames)
    assert (found.period, found["slips"]) == (period, [])


@pytest.mark.parametrize(("period", "raised"), [(16, 1), (32, 1), (16, 5), (32, 3), (16, 15)])
def test_a_real_drop_does_not_shorten_a_sparse_cycle(period, raised):
    cycle = np.arange(period) * raised % period < raised
    found = emulator.inspect(pulsing(cycle, np.delete(np.arange(6 * period), 3 * period + 4)))
    assert (found.period, len(found["slips"])) == (period, 1)


@pytest.mark.parametrize("has_pointer", [False, True])
def test_a_longer_cycle_in_a_corner_counts(has_pointer):
    frames = pulsing([0, 1], range(48), 128, side=128)
    frames[:, -8:, -8:] = pulsing(one_in(16), range(48), 128, side=8)
    found = emulator.inspect(with_pointer(frames, 255) if has_pointer else frames)
    assert (found.period, found["slips"]) == (16, [])


def test_a_longer_cycle_in_one_sample_counts():
    frames = pulsing([0, 1], range(12), side=400)
    frames[:, 7, 9, 1] = pulsing(one_in(6), range(12))[:, 0, 0, 0]
    assert emulator.inspect(frames).period == 6


def test_a_clone_counts_a_foreign_frame_and_says_what_a_drop_costs():
    frames = pulsing([0, 1, 1, 0], range(24))
    frames[9] = 0
    found = emulator.inspect(frames, SOURCE)
    assert (found.clone["samples"], found.clone["wrong_samples"]) == (frames.size, 48)
    assert "covers the whole capture" in str(found)
    frames = pulsing([0, 1, 1, 0], np.delete(np.arange(24), 13))
    found = emulator.inspect(frames, SOURCE)
    assert found.clone["wrong_samples"] == 0 and "if the slips are not allowed for" in str(found)
    assert found.clone["differing_samples"] == differing(found, frames) > 0


def test_a_clone_is_checked_past_the_frames_that_are_inspected(monkeypatch):
    monkeypatch.setattr(limits, "INSPECTED_FRAMES", 10)
    frames = pulsing([0, 1, 1], range(20))
    assert emulator.inspect(frames, SOURCE).clone["wrong_samples"] == 0
    frames[[10, 19], 2, 2, 1] += 1
    clone = emulator.inspect(frames, SOURCE).clone
    assert (clone["samples"], clone["wrong_samples"]) == (frames.size, 2)
