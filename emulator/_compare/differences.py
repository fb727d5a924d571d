"""Counts the differences between pairs of frames, and finds the first and the worst."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from emulator._base.arrays import Array


@dataclass(frozen=True, eq=False)
class Pair:
    """A frame of capture A and its partner in capture B, each of (rows, columns, channels)."""

    frame: int
    """The frame's index in A."""
    frame_b: int
    a: Array
    b: Array
    is_equal: bool = False
    """True if the frames are already known to be equal, so that they need not be subtracted."""


@dataclass(frozen=True)
class Measure:
    """Which frames are compared, how their error is measured, and how much of it is allowed."""

    pairs: Callable[[], Iterator[Pair]]
    error: Callable[[Pair], Array]
    """Gives a pair's error as (rows, columns, channels), with the channels named below."""
    channels: tuple[str, ...]
    tolerance: float
    white: Array | None = None
    """The XYZ of white, if the frames hold light."""
    selected: Array | None = None
    """(rows, columns) of booleans for the pixels that count, or None if they all do."""

    def selected_error(self, pair: Pair) -> Array:
        error = self.error(pair)
        return error if self.selected is None else error * self.selected[..., np.newaxis]


@dataclass(frozen=True)
class PixelDiff:
    frame: int
    frame_b: int
    row: int
    column: int
    channel: str
    a: float | list[float] | None
    """The value in A: a code, or the pixel's XYZ if colours are compared. None if not finite."""
    b: float | list[float] | None
    error: float


@dataclass
class DiffStats:
    frames: int = 0
    pixels: int = 0
    differing_frames: int = 0
    differing_pixels: int = 0
    differing_values: int = 0
    by_channel: dict[str, int] = field(default_factory=dict)
    by_frame: list[int] = field(default_factory=list)
    """The number of differing pixels in each pair of frames."""
    largest_error: float = 0
    """The largest error of all, even if it is within the tolerance."""
    mean_error: float = 0
    first: PixelDiff | None = None
    worst: PixelDiff | None = None

    def add(self, pair: Pair, measure: Measure) -> None:
        error = np.zeros((1, 1, 1)) if pair.is_equal else measure.selected_error(pair)
        (rows, columns, _), channels = pair.a.shape, len(measure.channels)
        pixels = rows * columns if measure.selected is None else int(measure.selected.sum())
        self.frames += 1
        self.pixels += pixels
        self.largest_error = max(self.largest_error, largest := float(error.max()))
        mean = float(error.sum(dtype=float)) / (pixels * channels)
        self.mean_error += (mean - self.mean_error) / self.frames
        if largest <= measure.tolerance:
            self.by_frame.append(0)
            return
        wrong = error > measure.tolerance
        planes = list(np.moveaxis(wrong, 2, 0))  # numpy is slow along a short last axis.
        self.by_frame.append(int(np.count_nonzero(reduce(np.logical_or, planes))))
        self.differing_frames += 1
        self.differing_pixels += self.by_frame[-1]
        for name, count in zip(
            measure.channels, (int(np.count_nonzero(p)) for p in planes), strict=True
        ):
            self.by_channel[name] = self.by_channel.get(name, 0) + count
            self.differing_values += count
        self.first = self.first or _pixel_diff(pair, measure, error, int(wrong.argmax()))
        if self.worst is None or largest > self.worst.error:
            self.worst = _pixel_diff(pair, measure, error, int(error.argmax()))


def absolute_error(pair: Pair) -> Array:
    """Return the size of each difference. NaN and infinity differ even from themselves."""
    small = max(pair.a.dtype.itemsize, pair.b.dtype.itemsize) <= 2
    with np.errstate(invalid="ignore"):
        error = np.abs(np.subtract(pair.a, pair.b, dtype=np.float32 if small else np.float64))
    return error if small and pair.a.dtype.kind == pair.b.dtype.kind == "u" else finite(error)


def finite(error: Array) -> Array:
    """Replace NaN and positive infinity by a huge number."""
    return np.nan_to_num(error, nan=1e30, posinf=1e30)


def _pixel_diff(pair: Pair, measure: Measure, error: Array, index: int) -> PixelDiff:
    row, column, channel = place = tuple(map(int, np.unravel_index(index, error.shape)))
    a, b = (
        value.tolist() if np.isfinite(value).all() else None
        for frame in (pair.a, pair.b)
        for value in [frame[place] if frame.shape == error.shape else frame[row, column]]
    )
    name = measure.channels[channel]
    return PixelDiff(pair.frame, pair.frame_b, row, column, name, a, b, float(error[place]))
