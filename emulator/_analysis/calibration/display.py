"""A model of a real display, in the terms of a profile's [panel]."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError

CURVE_DRIVES = np.linspace(0, 1, 256)

_POOR_DELTA_E, _REFUSED_DELTA_E = 2, 5
"""The mean errors at which a model is doubted and refused. Real displays we know stay below 1."""
_STRAY_DELTA_E = 10


@dataclass
class DisplayModel:
    description: str
    panel: dict[str, Any]
    """The keys of the profile's [panel] section."""
    curves: Array | None = None
    """The transmittances as (len(CURVE_DRIVES), 3), or None if a gamma describes them."""
    notes: list[str] = field(default_factory=list)
    """Sentences on what the model describes, what it assumes, and how well it fits."""
    fit_errors: Array | None = None


def judge_fit(errors: Array, patches: Array, name: str, advice: str) -> list[str]:
    """Refuse a model that is too far from its source, and return notes on a doubtful one.

    `errors` is the CIEDE2000 of each patch, and `patches` (count, 3) their drives from 0 to 1.
    """
    # White sets the luminance of the whole profile, so good greys must not hide a wrong one.
    at_white = np.median(errors[(patches > 0.9999).all(axis=1)])
    for what, error in (("mean dE2000", errors.mean()), ("dE2000 at white", at_white)):
        if not error <= _REFUSED_DELTA_E:
            raise InputError(
                f"{name} does not fit a model of three primaries and three curves: the {what} is "
                f"{error:.1f}, and the limit is {_REFUSED_DELTA_E}. {advice}"
            )
    notes = []
    if errors.mean() > _POOR_DELTA_E:
        notes.append(f"The model fits poorly, with a mean dE2000 above {_POOR_DELTA_E}. {advice}")
    if strays := int((errors > _STRAY_DELTA_E).sum()):
        worst = ", ".join(f"{drive:.0%}" for drive in patches[errors.argmax()])
        notes.append(
            f"The model misses {strays} of {len(errors)} patches by a dE2000 of more than "
            f"{_STRAY_DELTA_E}. The worst has R, G and B at {worst}."
        )
    return notes
