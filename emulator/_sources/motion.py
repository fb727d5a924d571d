"""Measuring how fast a source moves, for the pursuit view, in which the eye follows it."""

from contextlib import closing
from fractions import Fraction
from itertools import islice

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._base.wording import option
from emulator._sources.source import Source

_PICTURES = 7
_LEAST_LIKENESS = 0.25
_FINEST_DETAIL = 0.15
"""The frequency, in cycles per pixel, above which detail gains no weight. It is mostly noise."""


def measured_speed(source: Source, refresh: Fraction | None) -> tuple[float, float]:
    """Measure the speed to the right and downwards, in pixels per panel frame.

    It correlates the differences between the first few pictures, so a still background is ignored.
    """
    if source.is_still:
        raise InputError(f"the pursuit view needs a source that moves, and {source.name} does not.")
    unclear = InputError(
        f"the speed of {source.name} cannot be told from its first pictures. "
        f"Give it as {option('speed')}, X,Y in pixels a frame."
    )
    if not source.reader.rewinds:
        raise unclear
    with closing(source.play(None)) as played:
        pictures = [held.picture.pixels for held in islice(played, _PICTURES)]
    if len(pictures) < 3:
        raise unclear
    steps = len(pictures) - 2
    first, second, last = (_change_spectrum(*pictures[n : n + 2]) for n in (0, 1, steps))
    size = np.array(pictures[0].shape[:2])
    step, likeness = _displacement(first, second, size, 0 * size, int(size.max()))
    whole, _ = _displacement(first, last, size, steps * step, steps)
    if likeness < _LEAST_LIKENESS or not whole.any():
        raise unclear
    down, across = whole / steps / _frames_per_picture(source, refresh, len(pictures))
    return float(across), float(down)


def _change_spectrum(earlier: Array, later: Array) -> Array:
    """Return the spectrum of the difference between two pictures, weighted to favour edges."""
    change = later.sum(axis=2, dtype=np.float32) - earlier.sum(axis=2, dtype=np.float32)
    rows, columns = change.shape
    detail = np.hypot(np.fft.fftfreq(rows)[:, np.newaxis], np.fft.rfftfreq(columns))
    return np.fft.rfft2(change) * np.minimum(detail, _FINEST_DETAIL).astype(np.float32)


def _displacement(a: Array, b: Array, size: Array, near: Array, reach: int) -> tuple[Array, float]:
    """Find the shift that best moves one picture onto another, given their spectra `a` and `b`.

    Only shifts within `reach` of `near` are tried. The result is the shift as (rows, columns), and
    the normalised correlation there, which is 1 for a perfect match.
    """
    correlation, *powers = (
        np.fft.irfft2(x * y.conj(), size.tolist()) for x, y in ((b, a), (a, a), (b, b))
    )
    # Try the nearest shifts first. If several match equally, as on a straight edge, those win.
    rows, columns = (
        centre + np.array(sorted(range(-min(reach, n // 2), min(reach, n // 2) + 1), key=abs))
        for centre, n in zip(near, size, strict=True)
    )
    window = correlation[np.ix_(rows % size[0], columns % size[1])]
    is_best = window >= window.max() - 1e-4 * abs(window.max())
    row, column = np.unravel_index(is_best.argmax(), window.shape)
    scale = np.sqrt(float(powers[0][0, 0]) * float(powers[1][0, 0]))
    return np.array([rows[row], columns[column]]), float(window.max() / scale) if scale else 0


def _frames_per_picture(source: Source, refresh: Fraction | None, count: int) -> float:
    """Return how many panel frames each of the first `count` pictures lasts, on average."""
    if not (source.reader.timed and refresh):
        return 1
    starts = [each.start for each in islice(source.reader.frames_from(Fraction(0)), count)]
    return float((starts[-1] - starts[0]) / (count - 1) * refresh)
