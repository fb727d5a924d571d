"""The search for slips that `compare` and `inspect` share."""

from itertools import product

import numpy as np
import pytest

from emulator._captures.slips import cheapest_path


@pytest.mark.parametrize("seed", range(20))
def test_the_path_is_the_cheapest_of_all(seed):
    random, states, frames = np.random.default_rng(seed), 3, 1 + seed % 5
    start, costs = random.random(states), random.random((frames, states))
    jumps = random.random((frames, states, states))  # [frame, from, to]
    jumps[random.random(jumps.shape) < 0.2] = np.inf
    origins = np.indices((states, states))[0]

    def cost_of(path):
        moved = jumps[range(frames), path[:-1], path[1:]]
        return start[path[0]] + moved.sum() + costs[range(frames), path[1:]].sum()

    best = min(product(range(states), repeat=frames + 1), key=cost_of)
    path, cost = cheapest_path(start, costs, lambda frame, _: (origins, jumps[frame]))
    assert path.tolist() == list(best[1:]) and cost == pytest.approx(cost_of(best))


def test_a_path_may_pass_through_more_states_than_a_byte_can_number():
    here = np.arange(300)
    moves = (here[np.newaxis] - 1) % 300, np.zeros((1, 300))
    path, _ = cheapest_path(1.0 * (here != 297), np.zeros((4, 300)), lambda *_: moves)
    assert path.tolist() == [298, 299, 0, 1]
