"""How the liquid crystal follows a step."""

import math
from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array


@dataclass(frozen=True)
class Response:
    """How the crystal follows a step in one direction, over one frame."""

    progress: float
    """The share of the way that it has covered when the frame ends."""
    lag: float
    """The share of the way still ahead of it, averaged over the frame."""

    def ahead(self, frames: Array) -> Array:
        """The share of the way that is still ahead of it after so many frames."""
        if not self.lag:
            return np.where(frames > 0, 0.0, 1.0)
        return np.exp(-frames * self.progress / self.lag)

    @classmethod
    def of(cls, ten_to_ninety_ms: float, refresh_hz: float) -> "Response":
        tau_frames = ten_to_ninety_ms / math.log(9) * refresh_hz / 1000
        if tau_frames < 1e-12:
            return cls(1.0, 0.0)
        progress = -math.expm1(-1 / tau_frames)
        return cls(progress, tau_frames * progress)
