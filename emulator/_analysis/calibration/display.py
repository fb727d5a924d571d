"""A model of a real display, in the terms of a profile's [panel]."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from emulator._base.arrays import Array

CURVE_DRIVES = np.linspace(0, 1, 256)


@dataclass
class DisplayModel:
    description: str
    panel: dict[str, Any]
    """Keys of [panel]."""
    curves: Array | None = None
    """(len(CURVE_DRIVES), 3) transmittances, unless `panel` has a gamma."""
    notes: list[str] = field(default_factory=list)
    """What the model is of, what it assumes, and how well it fits."""
    fit_errors: Array | None = None
