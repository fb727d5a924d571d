"""The exact course of a field's luminance within a cycle, and its figures in closed form.

Times are in frames. At a time t from 0 to 1 within a frame, a lit field has the luminance

    settled + rising × exp(−t / rise_tau) + falling × exp(−t / fall_tau)

where `rising` comes from the crystals that are opening, and `falling` from those that are closing.
Each term can be integrated over the pulses, so no figure needs samples, however short a pulse is.
"""

from dataclasses import dataclass, replace

import numpy as np

from emulator._analysis.temporal.figures import TEMPORAL_FIGURES, four_figures, harmonic_count
from emulator._base.arrays import Array
from emulator._panel.pulses import Pulses

_BATCH_VALUES = 1 << 20
_HALVINGS = 30
_POINTS_A_DECAY, _POINTS_A_SECOND = 48, 5000


@dataclass(frozen=True, eq=False)
class Waveforms:
    terms: Array
    """(3, fields, frames): settled, rising and falling, as they are while the panel is lit."""
    taus: tuple[float, float]
    """The time constants of rising and of falling. If one is 0, so is its term."""
    pulses: Pulses
    refresh_hz: float

    def figures(self) -> dict[str, Array]:
        """Return each of the four figures for each field. They are NaN where there is no light."""
        _, fields, frames = self.terms.shape
        numbers = np.arange(1, harmonic_count(self.refresh_hz / frames) + 1)
        hz, kernels = numbers * self.refresh_hz / frames, self._kernels(numbers)
        means = self._integral(self.terms, np.ones(())).mean(axis=1)
        found = {name: np.full(fields, np.nan) for name in TEMPORAL_FIGURES}
        lit, batch = np.flatnonzero(means > 0), max(1, _BATCH_VALUES // len(numbers))
        for start in range(0, len(lit), batch):
            some = lit[start : start + batch]
            terms = self.terms[:, some] / means[some, np.newaxis]
            spectra = (np.fft.fft(terms[n])[:, numbers % frames] * k for n, k in kernels.items())
            contrasts = 2 * np.abs(sum(spectra)) / frames
            for name, values in four_figures(*self._swing(terms), hz, contrasts).items():
                found[name][some] = values
        return found

    def of_field(self, field: int) -> "Waveforms":
        """Return one field, cut to the fewest pairs of frames after which it repeats."""
        terms = self.terms[:, field : field + 1]
        frames, noise = terms.shape[2], 1e-12 * np.abs(terms).max()
        lengths = (length for length in range(2, frames + 1, 2) if frames % length == 0)
        length = next(n for n in lengths if np.abs(np.roll(terms, n, 2) - terms).max() <= noise)
        return replace(self, terms=terms[..., :length])

    def outline(self, most_points: int) -> tuple[Array, Array]:
        """Return the times and luminances of points, whose straight lines follow the first field.

        A step is two points with the same time. If the cycle needs more than `most_points`, only
        its first frames are given.
        """
        times, is_lit = self._outline_times()
        terms = self.terms[:, 0, : max(1, most_points // len(times)), np.newaxis]
        frames = np.arange(terms.shape[1])[:, np.newaxis]
        return (frames + times).ravel(), np.where(is_lit, self._level(terms, times), 0).ravel()

    def _decays(self) -> dict[int, float]:
        """Return the time constant of each term that decays, by the term's number."""
        return {number: tau for number, tau in enumerate(self.taus, 1) if tau}

    def _level(self, terms: Array, times: Array) -> Array:
        """Return the luminance at these times of each frame, if the panel were always lit."""
        decays = (terms[n] * np.exp(-times / tau) for n, tau in self._decays().items())
        return sum(decays, terms[0] + np.zeros_like(times))

    def _integral(self, terms: Array, times: Array) -> Array:
        """Return the light that each frame gives from its start up to these times."""
        count, duty = self.pulses.count, self.pulses.duty
        whole = np.floor(times * count)
        start = (whole + 1 - duty) / count
        lit = np.maximum(times - start, 0)  # This much of the next pulse has passed.
        light = terms[0] * (whole * duty / count + lit)
        for number, tau in self._decays().items():
            period = 1 / (count * tau)
            first = np.exp(-(1 - duty) * period) * -np.expm1(-duty * period)
            done = first * np.expm1(-whole * period) / np.expm1(-period)
            last = np.exp(-start / tau) * -np.expm1(-lit / tau)
            light = light + terms[number] * tau * (done + last)
        return light

    def _kernels(self, numbers: Array) -> dict[int, Array]:
        """Return each term's Fourier integral over one frame's pulses, at these harmonics."""
        frames, count, duty = self.terms.shape[2], self.pulses.count, self.pulses.duty
        kernels = {}
        for term, decay in ({0: 0} | {n: 1 / tau for n, tau in self._decays().items()}).items():
            rate = decay + 2j * np.pi * numbers / frames
            first = np.exp(-rate * (1 - duty) / count) * -np.expm1(-rate * duty / count) / rate
            # The pulses are a geometric series, whose ratio is 1 at a multiple of their own rate.
            in_step = (numbers % (frames * count) == 0) & (decay == 0)
            series = np.expm1(-rate) / np.where(in_step, 1, np.expm1(-rate / count))
            kernels[term] = first * np.where(in_step, count, series)
        return kernels

    def _swing(self, terms: Array) -> tuple[Array, Array, Array]:
        """Return the least and the most luminance and the flicker index of fields whose mean is 1.

        With pulses the least is 0, so the most need only be above that, and may lie between pulses.
        """
        turn = self._turning_times(terms)
        ends = np.array([np.zeros_like(turn), turn, np.ones_like(turn)])
        levels = self._level(terms, ends)
        excess = np.concatenate([terms[:1] - 1, terms[1:]])
        above = sum(self._positive_part(excess, *ends[n : n + 2]) for n in (0, 1))
        least = levels.min(axis=(0, 2)).clip(0) * (self.pulses.duty == 1)
        return least, levels.max(axis=(0, 2)), np.mean(above, axis=1)

    def _turning_times(self, terms: Array) -> Array:
        """Return when the luminance turns round in each frame, or 0 or 1 if it does not."""
        rise, fall = self.taus
        if not rise or not fall or rise == fall:
            return np.zeros(terms.shape[1:])
        with np.errstate(divide="ignore", invalid="ignore"):
            times = np.log(-terms[1] * fall / (terms[2] * rise)) / (1 / rise - 1 / fall)
        return np.nan_to_num(times).clip(0, 1)

    def _positive_part(self, terms: Array, start: Array, stop: Array) -> Array:
        """Integrate where the level is above 0, between times in which it does not turn round."""
        starts_above, stops_above = (self._level(terms, each) > 0 for each in (start, stop))
        crosses, crossing = starts_above != stops_above, start.copy()
        some, rises = terms[:, crosses], stops_above[crosses]
        early, late = start[crosses], stop[crosses]
        for _ in range(_HALVINGS if crosses.any() else 0):
            middle = (early + late) / 2
            is_past = (self._level(some, middle) > 0) == rises
            early, late = np.where(is_past, early, middle), np.where(is_past, middle, late)
        crossing[crosses] = late
        first, last = np.where(starts_above, start, crossing), np.where(stops_above, stop, crossing)
        return self._integral(terms, last) - self._integral(terms, first)

    def _outline_times(self) -> tuple[Array, Array]:
        """Return the times of one frame's points in order, and whether each is lit."""
        count, duty = self.pulses.count, self.pulses.duty
        edges = np.arange(count + 1) / count
        starts = edges[:-1] + (1 - duty) / count
        # These lie closest where an exponential bends most.
        bends = -2 * np.log1p(-np.arange(1, _POINTS_A_DECAY) / _POINTS_A_DECAY)
        steps = int(np.ceil(_POINTS_A_SECOND / self.refresh_hz))
        even = np.arange(1, steps if count < steps else 0) / steps
        decays = (tau * bends for n, tau in self._decays().items() if self.terms[n, 0].any())
        inner = np.unique(np.concatenate([even, *decays]))
        inner = inner[inner < 1]
        is_lit = inner > starts[np.searchsorted(edges, inner, "right") - 1]
        # Points with the same time keep this order.
        parts = [(edges[1:], True), (edges[:-1], duty == 1), (inner, is_lit)]
        parts += [(starts, False), (starts, True)] if duty < 1 else []
        times = np.concatenate([times for times, _ in parts])
        lit = np.concatenate([np.full(len(times), lit) for times, lit in parts])
        order = np.argsort(times, kind="stable")
        return times[order], lit[order]
