"""The four figures of flicker as the manual defines them, written out plainly."""

import math

import numpy as np

SIX_BITS = {"input.bits": 6, "panel.bits": 6}
"""A report of a panel with these keys is quick."""


def figures_by_definition(light, seconds):
    """`light` holds one period of a waveform, in small and equal steps."""
    mean, svm, jeita = light.mean(), 0, 1e-6
    amplitudes = 2 * np.abs(np.fft.rfft(light)) / light.sum()
    for number in range(1, int(2000 * seconds + 1e-6) + 1):
        hz, amplitude = round(number / seconds, 6), amplitudes[number]
        threshold = 1 / (1 + math.exp(-0.00518 * (hz - 306.6))) + 20 * math.exp(-hz / 10)
        svm += (amplitude / threshold) ** 3.7
        if hz <= 60:
            weight = np.interp(hz, [20, 30, 40, 50, 60], [1, 0.708, 0.501, 0.251, 0.01])
            jeita = max(jeita, weight * amplitude / math.sqrt(2))
    return {
        "percent_flicker": 100 * np.ptp(light) / (light.max() + light.min()),
        "flicker_index": (light - mean).clip(0).sum() / light.sum(),
        "svm": svm ** (1 / 3.7),
        "jeita_db": 20 * math.log10(jeita),
    }
