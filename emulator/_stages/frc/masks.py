"""Threshold masks for the patterns that serve any depth."""

import random
from functools import cache

import numpy as np

from emulator._base.arrays import Array

_SIDE = 64
_SIGMA = 1.5


def bayer_ranks(bits: int) -> Array:
    """Return the smallest Bayer tile that holds the ranks 0 to 2^bits − 1 equally often."""
    ranks = np.zeros((1, 1), np.int64)
    while ranks.size < 2**bits:
        ranks = np.block([[4 * ranks, 4 * ranks + 2], [4 * ranks + 3, 4 * ranks + 1]])
    return ranks * 2**bits // ranks.size


def blue_noise_ranks(bits: int) -> Array:
    """Return a 64 × 64 tile of blue noise with the ranks 0 to 2^bits − 1."""
    return _void_and_cluster() * 2**bits // _SIDE**2


@cache
def _void_and_cluster() -> Array:
    """Rank every cell by Ulichney's method, in integers so that all machines make the same tile."""
    distance = np.minimum(np.arange(_SIDE), _SIDE - np.arange(_SIDE))
    squared = distance[:, np.newaxis] ** 2 + distance**2
    kernel = np.tile(np.floor(2**20 * np.exp(-squared / (2 * _SIGMA**2))).astype(np.int32), (2, 2))
    kernel[::_SIDE, ::_SIDE] += 2**28  # So a filled cell outweighs every empty one.
    energy = np.zeros((_SIDE, _SIDE), np.int32)

    def energy_of(place: int) -> Array:
        row, column = divmod(place, _SIDE)
        return kernel[_SIDE - row : 2 * _SIDE - row, _SIDE - column : 2 * _SIDE - column]

    generator = random.Random(0)
    seeds = {int(generator.random() * _SIDE**2) for _ in range(_SIDE**2 // 10)}
    for place in seeds:
        energy += energy_of(place)
    for _ in range(len(seeds)):  # Move the most crowded seed to the largest void.
        energy -= energy_of(int(energy.argmax()))
        energy += energy_of(int(energy.argmin()))

    ranks, thinned = np.empty(_SIDE**2, np.int64), energy.copy()
    for rank in reversed(range(len(seeds))):
        ranks[place := int(thinned.argmax())] = rank
        thinned -= energy_of(place)
    for rank in range(len(seeds), _SIDE**2):
        ranks[place := int(energy.argmin())] = rank
        energy += energy_of(place)
    return ranks.reshape(_SIDE, _SIDE)
