"""Searches for a sound FRC table with the lowest score, by simulated annealing.

Each residue has several *chains*, which are independent searches. Every chain starts with the least
possible DC: each subpixel is raised equally often on both polarities, give or take one frame, and
along a row those odd frames cancel under every inversion scheme. A move shifts one raise by an even
number of frames, which preserves all of that.

The squared score is a quadratic form in the table, and is the same at every place and time. So each
chain keeps its gradient, and a move is judged without scoring the table again.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from emulator._analysis import flicker
from emulator._analysis.frc import score as frc_score
from emulator._base.arrays import Array
from emulator._profile.compiled import CompiledProfile

SIDE = 8
ROUNDS = 100

_CHAINS = 56
_COOLING = (0.3, 0.002)
"""The first and last temperature, in units of the cost of one isolated error."""


class FrcSearch:
    def __init__(
        self, compiled: CompiledProfile, seed: int, ppd: float = frc_score.USUAL_PPD
    ) -> None:
        self._generator = np.random.default_rng(seed)
        self._residues = 2 ** frc_score.last_frc(compiled).dropped_bits
        self._frames, self._channels = max(8, self._residues), compiled.format().channels
        self._restarts = max(1, _CHAINS // (self._residues - 1))
        self._residue = np.repeat(np.arange(1, self._residues), self._restarts)
        self._score_matrix = _score_matrix(compiled, self._frames, ppd)
        starts = [
            self._start(residue, index % 2 == 0) for index, residue in enumerate(self._residue)
        ]
        self._raised = np.array(starts)
        """Each chain's pattern, as booleans of [chain, subpixel, frame]."""
        self._gradient = np.array(
            [self._gradient_of(chain) for chain in range(len(starts))], np.float32
        )

    def steps_for(self, seconds: float) -> int:
        """Return a number of steps that takes about that long on one core.

        The search counts steps instead of watching the clock, so that a seed always gives the same
        table.
        """
        return max(ROUNDS, int(seconds / (1.1e-4 + 3.2e-10 * self._gradient.size)))

    def run(self, steps: int) -> Iterator[None]:
        """Anneal, and pause after each of `ROUNDS` rounds."""
        for temperature in np.geomspace(*_COOLING, ROUNDS) * self._score_matrix[0, 0, 0, 0]:
            for _ in range(steps // ROUNDS):
                self._step(temperature)
            yield

    def best(self) -> Array:
        """Return raised[frame, residue, channel, row, column] from each residue's best chain."""
        costs = np.array([self.cost(chain) for chain in range(len(self._raised))]).reshape(
            -1, self._restarts
        )
        chosen = self._raised[costs.argmin(axis=1) + self._restarts * np.arange(len(costs))]
        table = np.concatenate([np.zeros_like(chosen[:1]), chosen])
        return np.moveaxis(table.reshape(-1, self._channels, SIDE, SIDE, self._frames), -1, 0)

    def cost(self, chain: int) -> float:
        """Return the chain's squared score, for a step contrast of 1."""
        return float((self._error(chain) * self._gradient_of(chain)).sum())

    def _step(self, temperature: float) -> None:
        """In each chain, take one raise of one subpixel and choose a new frame for it at random."""
        chains, subpixels, frames = self._raised.shape
        chain, random = np.arange(chains), self._generator
        subpixel: Array = random.integers(0, subpixels, (chains,))
        raised, gradient = self._raised[chain, subpixel], self._gradient[chain, subpixel]
        old = (raised * (1 + random.random((chains, frames)))).argmax(axis=1)
        without = gradient - self._score_matrix[subpixel, old, subpixel]
        allowed = ~raised & ((np.arange(frames) - old[:, np.newaxis]) % 2 == 0)
        allowed[chain, old] = True
        appeal = random.gumbel(size=(chains, frames)) - 2 * without / temperature
        new = np.where(allowed, appeal, -np.inf).argmax(axis=1)
        for each in np.flatnonzero(new != old).tolist():
            rows = self._score_matrix[subpixel[each]]
            self._gradient[each] += rows[new[each]]
            self._gradient[each] -= rows[old[each]]
        self._raised[chain, subpixel, old] = False
        self._raised[chain, subpixel, new] = True

    def _start(self, residue: int, regular: bool) -> Array:
        count, half = residue * self._frames // self._residues, self._frames // 2
        channel, row, column = np.indices((self._channels, SIDE, SIDE))
        # Which polarity gets the odd raise: half of the even columns, and half of the odd ones.
        extra = (column // 2 + row + (channel == 1)) % 2
        if not regular:
            extra = self._generator.permuted(extra.reshape(-1, SIDE // 2, 2), axis=1)
        even = (count + extra.reshape(-1, 1, 1)) // 2
        wanted = np.concatenate([even, count - even], axis=2)
        order = self._generator.random((len(wanted), half, 2)).argsort(axis=1)
        return (order < wanted).reshape(-1, self._frames)

    def _error(self, chain: int) -> Array:
        return self._raised[chain] - self._residue[chain] / self._residues

    def _gradient_of(self, chain: int) -> Array:
        gradient = np.zeros(self._raised.shape[1:])
        for frame, errors in enumerate(self._error(chain).T):
            gradient += np.einsum(
                "s,stf->tf", errors.astype(np.float32), self._score_matrix[:, frame]
            )
        return gradient


def _score_matrix(compiled: CompiledProfile, frames: int, ppd: float) -> Array:
    """Return the matrix of the squared score, as [subpixel, frame, subpixel, frame]."""
    weights, channels = frc_score.luminance_weights(compiled), compiled.format().channels
    share = np.abs(np.fft.fftfreq(frames))
    gain = flicker.sensitivity(share * compiled.profile.panel.refresh_hz) * 2 * np.sinc(share)
    temporal = gain**2 * np.select(
        [share == 0, share == 0.5], [0, 1], 0.5
    )  # Each comes as +f and -f.
    is_field = np.zeros((SIDE, SIDE, 1))
    is_field[0, 0] = 1
    spatial = (
        frc_score.PATTERN_SENSITIVITY**2 * frc_score.blur_power(SIDE, SIDE, ppd)[..., np.newaxis]
    )
    colour = np.eye(channels) - weights
    parts = (
        (
            np.outer(weights, weights),
            temporal * (frc_score.pixel_visibility(ppd) ** 2 + is_field) + spatial,
        ),
        (frc_score.COLOUR_WEIGHT * colour.T @ colour / channels, spatial * np.ones(frames)),
    )
    kernel = sum(np.multiply.outer(mix, np.fft.ifftn(power).real) for mix, power in parts)
    kernel = np.asarray(kernel / (SIDE * SIDE * frames), np.float32)

    c, y, x = (index.ravel() for index in np.indices((channels, SIDE, SIDE)))
    by_lag = kernel[c[:, None], c, (y - y[:, None]) % SIDE, (x - x[:, None]) % SIDE]
    windows = sliding_window_view(np.tile(by_lag, 2), frames, axis=2)  # Views, not copies.
    return windows[:, :, frames:0:-1].swapaxes(1, 2)
