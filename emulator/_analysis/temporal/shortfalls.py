"""Tells which figures a trace is too short or too coarse for, and which are in doubt."""

from dataclasses import dataclass

import numpy as np

from emulator._analysis.temporal.figures import (
    JEITA_FLOOR_DB,
    JEITA_TOP_HZ,
    SVM_TOP_HZ,
    TEMPORAL_FIGURES,
    jeita_weights,
    svm_weights,
)
from emulator._base.arrays import Array
from emulator._base.wording import listed

FEWEST_PERIODS = 3.5
"""A slower component cannot be told from the mean, so its size depends on where it was cut."""

_FEWEST_SAMPLES, _SAMPLES_A_PERIOD = 64, 8
_SHORTEST_SECONDS = {"svm": 0.1, "jeita_db": 0.5}
_SECONDS_FOR_A_SWING, _SECONDS_FOR_NONE = 0.02, 0.1
_WEIGHTS = {"svm": svm_weights, "jeita_db": jeita_weights}
_DRIFT = 0.001
"""A slow component with less than this contrast is the drift that every sensor has."""
_SLIGHT = 0.05
"""A slow component with less than this share of the strongest one hardly changes a figure."""
_FAINT = 0.002
"""A figure below this share of the strongest component is not worth refusing as an alias."""
_SLACK = 0.001


def too_few_samples(count: int, seconds: float, sample_hz: float) -> str | None:
    """Return the reason if a trace has too few samples for any figure, or too long a gap."""
    if count < _FEWEST_SAMPLES:
        return f"The trace is too short: it has fewer than {_FEWEST_SAMPLES} samples."
    if round(seconds * sample_hz) < _FEWEST_SAMPLES:
        return f"The trace is too coarse: it has a gap of {1 / sample_hz:.3g} s in {seconds:.3g} s."
    return None


@dataclass(frozen=True, eq=False)
class Components:
    hz: Array
    contrasts: Array
    is_clear: Array
    """Whether each stands out of the noise."""
    seconds: float
    sample_hz: float

    def main_hz(self) -> float | None:
        """Return the lowest frequency that is about as strong as any, if it can be measured."""
        clear = self.contrasts * self.is_clear
        main = np.argmax(clear >= 0.9 * clear.max())
        return float(self.hz[main]) if clear.any() and not self._is_slow[main] else None

    def shortfalls(self) -> dict[str, str]:
        """Return the reason for each figure that the trace cannot give."""
        found = {name: self._too_coarse(name) or self._too_short(name) for name in TEMPORAL_FIGURES}
        return {name: reason for name, reason in found.items() if reason}

    def doubts(self, left_out: dict[str, str]) -> list[str]:
        """Say which figures may come from the sensor, and not from the light."""
        given = [name for name in _WEIGHTS if name not in left_out and self._weighed(name).any()]
        if not (names := [name for name in given if self._may_be_false(name)]):
            return []
        return [
            f"Noise or aliasing alone could give this {listed(names)}, so the light's own may be "
            "lower."
        ]

    @property
    def _is_slow(self) -> Array:
        return self.hz * self.seconds < FEWEST_PERIODS

    @property
    def _is_mostly_fast(self) -> bool:
        """Whether most of the flicker's power has too few samples in a period."""
        power = (self.contrasts * self.is_clear) ** 2
        is_fast = self.hz * _SAMPLES_A_PERIOD > self.sample_hz * (1 + _SLACK)
        return bool(2 * power[is_fast].sum() > power.sum())

    def _weighed(self, name: str) -> Array:
        """Return what each component gives to SVM or JEITA, or 0 if that is next to nothing."""
        weighed = self.contrasts * _WEIGHTS[name](self.hz)
        return np.where(weighed > np.sqrt(2) * 10 ** (JEITA_FLOOR_DB / 20), weighed, 0)

    def _may_be_false(self, name: str) -> bool:
        """Whether what decides a figure is no stronger than the top half of the spectrum.

        White noise is as strong there as anywhere. So are the harmonics that sampling folds back.
        """
        top = self.contrasts[self.hz > self.sample_hz / 4].max(initial=0)
        return bool(self.contrasts[self._weighed(name).argmax()] <= 1.5 * top)

    def _too_coarse(self, name: str) -> str | None:
        start = f"The trace is too coarse: it has {round(self.sample_hz, 3):,g} samples a second"
        needed = 2 * (SVM_TOP_HZ if name == "svm" else JEITA_TOP_HZ)
        if self.sample_hz <= needed * (1 + _SLACK):
            return f"{start}, and needs more than {needed:,}."
        if not self._is_mostly_fast:
            return None
        if name in _WEIGHTS:
            is_faint = self._weighed(name).max() < _FAINT * self.contrasts.max()
            if is_faint or not self._may_be_false(name):
                return None
        return (
            f"The trace is too coarse: most of its flicker has fewer than {_SAMPLES_A_PERIOD} "
            "samples in a period. Sample it faster."
        )

    def _too_short(self, name: str) -> str | None:
        clear = self.contrasts * self.is_clear
        slow, rest = (clear[part].max(initial=0) for part in (self._is_slow, ~self._is_slow))
        start = f"The trace is too short: it lasts {self.seconds:.3g} s"
        needed = _SHORTEST_SECONDS.get(
            name, _SECONDS_FOR_A_SWING if rest > _DRIFT else _SECONDS_FOR_NONE
        )
        if self.seconds < needed * (1 - _SLACK):
            return f"{start}, and needs {needed:g} s."
        bearable = _SLIGHT * rest
        if name == "jeita_db":
            bearable = self._weighed(name)[~self._is_slow].max(initial=0) / 2
        if slow > max(_DRIFT, bearable):
            return (
                f"{start}, and its level drifts or has fewer than {FEWEST_PERIODS:g} periods of a "
                "slow change."
            )
        return None
