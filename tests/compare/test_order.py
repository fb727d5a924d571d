"""Frames that are out of order are named so, and no drop is invented for them."""

import numpy as np
import pytest

from emulator import compare, record
from tests.compare.support import both_orders, saved
from tests.support.data import noise


def exchanged(frames, *pairs):
    frames = np.array(frames)
    for pair in pairs:
        frames[list(pair)] = frames[list(pair[::-1])]
    return frames


def named(result):
    return [(slip["kind"], slip.get("frames", slip["frame"])) for slip in result["slips"]]


@pytest.mark.parametrize("count", [4, 5, 12])
def test_two_swapped_frames(cli, count):
    clip = noise(count, 4, 6, 3)
    for result in both_orders(saved(clip, "a.npy"), saved(exchanged(clip, (1, 3)), "b.npy")):
        assert len(result.slips) == 1 and "dropped" not in result.text()
        assert result.verdict().startswith("DIFFERENT: frames 1 and 3 of ")
        assert result.verdict().endswith(".npy are swapped")


@pytest.mark.parametrize("seed", range(40))
def test_any_swap_in_a_clip_or_a_still(seed):
    random = np.random.default_rng(seed)
    count = int(random.integers(8, 50))
    source = noise(count, 6, 10, 3) if seed % 2 else noise(6, 10, 3)
    golden = record(source, "hi-frc", stage="drive", frames=count, backend="cpu")
    first = int(random.integers(count - 1))
    second = int(random.integers(first + 1, count if seed % 2 else min(count, first + 7)))
    result = compare(golden, exchanged(golden, (first, second)), find_phase=seed % 4 > 1)
    assert not result and named(result) == [("reordered", [first, second])]


@pytest.mark.parametrize("seed", range(10))
def test_any_shuffle_invents_no_other_slip(seed):
    clip, order = noise(20, 4, 6, 3), np.random.default_rng(seed).permutation(20)
    kinds, frames = zip(*named(compare(clip, clip[order])), strict=True)
    assert set(kinds) == {"reordered"}
    assert np.concatenate(frames).tolist() == np.flatnonzero(order != np.arange(20)).tolist()


def test_swaps_beside_other_faults_and_under_noise():
    golden = record(noise(30, 6, 10, 3), "ideal", stage="drive", backend="cpu")
    frames = exchanged(golden, (2, 6), (20, 21), (22, 23))
    frames[4] = 0
    assert sorted(named(compare(golden, np.delete(frames, 12, axis=0)))) == [
        ("black", 4),
        ("dropped", 12),
        *(("reordered", pair) for pair in ([2, 6], [19, 20], [21, 22])),
    ]
    noisy = exchanged(golden, (27, 29)) ^ noise(*golden.shape, top=1)
    assert named(compare(golden, noisy, tolerance=1)) == [("reordered", [27, 29])]
    late = np.array(golden)[[0, 2, 3, 1, *range(4, 30)]]
    assert "frames 1, 2 and 3 of the array b are out of order" in str(compare(golden, late))


@pytest.mark.parametrize(("profile", "dropped"), [("hi-frc", [17, 18, 23, 24]), ("frc", [9])])
def test_drops_in_a_still_are_not_taken_for_another_order(profile, dropped):
    golden = record(noise(6, 10, 3), profile, stage="drive", frames=40, backend="cpu")
    assert {kind for kind, _ in named(compare(golden, np.delete(golden, dropped, 0)))} == {
        "dropped"
    }


def test_no_tolerance_excuses_a_swap():
    golden = record(noise(6, 10, 3), "frc", stage="drive", backend="cpu")
    result = compare(golden, exchanged(golden, (1, 3)), tolerance=1)
    assert not result and named(result) == [("reordered", [1, 3])]
