"""How visible a repeating sequence of frames is to the eye."""

import numpy as np

from emulator._base.arrays import Array


def sensitivity(hz: Array) -> Array:
    """Temporal contrast sensitivity: Watson's model, the difference of two low-pass filters."""
    gain, tau, kappa, zeta = 148.7, 0.00267, 1.834, 0.882
    turn = 2j * np.pi * hz * tau
    return np.abs(gain * ((1 + turn) ** -15 - zeta * (1 + kappa * turn) ** -16))


def harmonics(frames: int, refresh_hz: float) -> Array:
    """The frequencies in a cycle, up to half the refresh."""
    return np.arange(1, frames // 2 + 1) * refresh_hz / frames


def amplitudes(sequence: Array) -> Array:
    """Along axis 0, the amplitude of each harmonic of frames that are each held for a period."""
    frames = len(sequence)
    hold = np.sinc(harmonics(frames, 1)).reshape(-1, *[1] * (sequence.ndim - 1))
    return 2 * np.abs(np.fft.rfft(sequence, axis=0)[1:]) / frames * hold


def weighted(contrasts: Array, hz: Array) -> Array:
    """Harmonics along axis 0 as one figure, in which 1 is the threshold for a large field."""
    return np.sqrt(np.tensordot(sensitivity(hz) ** 2, contrasts**2, 1))
