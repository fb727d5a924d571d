"""The four figures of light that changes with time, and their formulas.

The constants of SVM are those of CIE TN 006, as Aalto University's open meter has them. The weights
of JEITA are those of Klein's meters. We have not seen the standards, and claim no conformance.

A contrast is a harmonic's amplitude over the mean level. Harmonics lie along an array's last axis.
"""

import numpy as np

from emulator._base.arrays import Array

_FORMS = {
    "percent_flicker": ("Percent flicker", "{:.3g}%"),
    "flicker_index": ("Flicker index", "{:.3g}"),
    "svm": ("Stroboscopic visibility, SVM", "{:.4g}"),
    "jeita_db": ("JEITA flicker", "{:.1f} dB"),
}
TEMPORAL_FIGURES = tuple(_FORMS)

SVM_TOP_HZ, JEITA_TOP_HZ = 2000, 60
JEITA_FLOOR_DB = -120.0
_SVM_EXPONENT = 3.7
_JEITA_WEIGHTS = {20: 1, 30: 0.708, 40: 0.501, 50: 0.251, JEITA_TOP_HZ: 0.01}
_DECIMALS = 9


def svm_weights(hz: Array) -> Array:
    """Return 1 over the contrast at which a stroboscopic effect is just visible."""
    threshold = 1 / (1 + np.exp(-0.00518 * (hz - 306.6))) + 20 * np.exp(-hz / 10)
    return np.where(hz.round(_DECIMALS) <= SVM_TOP_HZ, 1 / threshold, 0)


def jeita_weights(hz: Array) -> Array:
    knots, weights = zip(*_JEITA_WEIGHTS.items(), strict=True)
    return np.interp(hz.round(_DECIMALS), knots, weights, right=0)


def harmonic_count(fundamental_hz: float) -> int:
    """Return how many harmonics of this frequency can count towards a figure."""
    return int(round(SVM_TOP_HZ / fundamental_hz, _DECIMALS))


def four_figures(
    least: Array | float, most: Array | float, index: Array | float, hz: Array, contrasts: Array
) -> dict[str, Array]:
    """Return the figures of light that moves between `least` and `most`, with this flicker index.

    They are rounded, so that the arithmetic's own noise does not count as flicker.
    """
    worst = (contrasts * jeita_weights(hz)).max(axis=-1, initial=0) / np.sqrt(2)
    values = (
        100 * (most - least) / (most + least),
        index,
        ((contrasts * svm_weights(hz)) ** _SVM_EXPONENT).sum(axis=-1) ** (1 / _SVM_EXPONENT),
        20 * np.log10(np.maximum(worst, 10 ** (JEITA_FLOOR_DB / 20))),
    )
    rounded = (np.round(value, _DECIMALS) + 0.0 for value in values)  # Adding 0 turns −0 into 0.
    return dict(zip(TEMPORAL_FIGURES, rounded, strict=True))


def figure_rows(summary: dict[str, float | None], otherwise: str) -> dict[str, str]:
    """Return the text of each figure by its label. `otherwise` stands for one without a value."""
    rows = {}
    for name, (label, form) in _FORMS.items():
        rows[label] = otherwise if (value := summary[name]) is None else form.format(value)
        if name == "jeita_db" and value == JEITA_FLOOR_DB:
            rows[label] = f"{value:.0f} dB or less"
    return rows
