"""Estimates how visible the flicker of a repeating sequence of frames is."""

import numpy as np

from emulator._base.arrays import Array


def sensitivity(hz: Array) -> Array:
    """Return the eye's contrast sensitivity at these frequencies, by Watson's temporal model.

    The model is the difference of two low-pass filters.
    """
    gain, tau, kappa, zeta = 148.7, 0.00267, 1.834, 0.882
    turn = 2j * np.pi * hz * tau
    return np.abs(gain * ((1 + turn) ** -15 - zeta * (1 + kappa * turn) ** -16))


def harmonics(frames: int, refresh_hz: float) -> Array:
    """Return the frequencies in Hz of a cycle's harmonics, up to half the refresh rate."""
    return np.arange(1, frames // 2 + 1) * refresh_hz / frames


def amplitudes(sequence: Array) -> Array:
    """Return the amplitude of each harmonic of a cycle, whose frames lie along axis 0.

    Each frame is held for one refresh period, which weakens the higher harmonics.
    """
    frames = len(sequence)
    hold = np.sinc(harmonics(frames, 1)).reshape(-1, *[1] * (sequence.ndim - 1))
    return 2 * np.abs(np.fft.rfft(sequence, axis=0)[1:]) / frames * hold


def weighted(contrasts: Array, hz: Array) -> Array:
    """Combine the contrasts of the harmonics along axis 0 into one figure of flicker.

    A figure of 1 is the threshold of visibility for a large field.
    """
    return np.sqrt(np.tensordot(sensitivity(hz) ** 2, contrasts**2, 1))


def contrasts(luminance: Array, frames: int) -> Array:
    """Return each harmonic's amplitude over the mean, for a cycle whose frames lie along axis 0.

    The harmonics are those of `frames` frames, which may hold the cycle several times over. Where
    there is no light at all, they are 0.
    """
    mean, rounds = luminance.mean(axis=0), frames // len(luminance)
    result = np.zeros((frames // 2, *mean.shape))
    result[rounds - 1 :: rounds] = amplitudes(luminance) / np.where(mean > 0, mean, 1)
    return result
