"""Finds a picture inside the border that a grabber put around it, and cuts it out."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from emulator._base.arrays import Array
from emulator._base.option_values import Box, check_inside
from emulator._base.picture import Size
from emulator._base.wording import is_python, option
from emulator._captures.reader import CaptureReader, StoredFrame

_SEARCHED_FRAMES = 8
_UNEVENNESS = (0, 0.02)
"""How much a border's pixels may differ, as a share of the brightest value. 0 is tried first."""


@dataclass(frozen=True)
class Placement:
    region: Box
    is_certain: bool
    """False if the picture's edges look like the border, so that its place is a guess."""


def size_of(frame: Array) -> Size:
    return frame.shape[1], frame.shape[0]


def region_text(region: Box) -> str:
    """Return the option that gives this region, as the caller would type it."""
    if is_python():
        return f"{option('region')}={region}"
    return option("region", ",".join(map(str, region)))


def surrounds(outer: Size, inner: Size) -> bool:
    return outer != inner and outer[0] >= inner[0] and outer[1] >= inner[1]


def cut_frame(frame: Array, region: Box) -> Array:
    check_inside(region, size_of(frame))
    left, top, width, height = region
    return frame[top : top + height, left : left + width]


def cut_capture(whole: CaptureReader, region: Box) -> CaptureReader:
    """Return a capture of that region alone. Hashes are still checked on the whole frames."""
    check_inside(region, size_of(whole.first))

    def read() -> Iterator[Array]:
        for index, frame in enumerate(whole.unchecked_frames()):
            if whole.manifest:
                whole.check(index, StoredFrame(frame))
            yield cut_frame(frame, region)

    first = None if whole.light_step else cut_frame(whole.first, region)
    if not whole.manifest:  # Only the cut frames are checked: a border may exceed the depth.
        return replace(whole, read=read, known_first=first)

    class Part(CaptureReader):
        def check(self, index: int, frame: StoredFrame) -> None:
            """The whole frame was checked as it was read."""

        def read_to_end(self) -> None:
            whole.read_to_end()

    part = Part(whole.name, read, whole.manifest, whole.count, known_first=first)
    part.notes, part.faults, part.damaged_frames = whole.notes, whole.faults, whole.damaged_frames
    return part


def locate(outer: CaptureReader, inner: Iterable[Array]) -> Placement | None:
    """Find where a picture with the `inner` frames lies in `outer`, inside an even border."""
    pictures = _extremes(inner)
    width, height = size = size_of(pictures[0])
    if not surrounds(size_of(outer.first), size):
        return None
    columns, rows = size_of(outer.first)
    for box in _boxes(_extremes(outer.frames())):
        if box[2] > width or box[3] > height:
            continue
        # The picture may have dark edges of its own, which then count as border in both.
        own = [each for each in _boxes(pictures) if each[2:] == box[2:]]
        xs = range(max(0, box[0] + box[2] - width), min(box[0], columns - width) + 1)
        ys = range(max(0, box[1] + box[3] - height), min(box[1], rows - height) + 1)
        for x, y in [(box[0] - each[0], box[1] - each[1]) for each in own]:
            if x in xs and y in ys:
                return Placement((x, y, width, height), True)
        x, y = (
            min(max(spare // 2, places[0]), places[-1])
            for spare, places in ((columns - width, xs), (rows - height, ys))
        )
        return Placement((x, y, width, height), len(xs) == len(ys) == 1)
    return None


def inside_border(frames: Iterable[Array]) -> Box | None:
    """Return the smallest rectangle with an even border around it, or None if there is none."""
    return min(_boxes(_extremes(frames)), key=lambda box: box[2] * box[3], default=None)


def _extremes(frames: Iterable[Array]) -> tuple[Array, Array]:
    """Return each sample's lowest and highest value in the first few frames."""
    early = islice(frames, _SEARCHED_FRAMES)
    low = high = next(early)
    for frame in early:
        low, high = np.minimum(low, frame), np.maximum(high, frame)
    return low, high


def _boxes(extremes: tuple[Array, Array]) -> Iterator[Box]:
    """Take each corner's colour as the border's, and yield the box around all other pixels."""
    low, high = extremes
    peak = float(np.nan_to_num(high).max())
    corners = np.unique(low[[0, 0, -1, -1], [0, -1, 0, -1]], axis=0).astype(float)
    # Whole rows and whole columns are border if their darkest and brightest pixels are.
    lines = [(low.min(axis=axis), high.max(axis=axis)) for axis in (0, 1)]
    for unevenness in _UNEVENNESS:
        for colour in corners:
            xs, ys = (
                np.flatnonzero(np.maximum(colour - least, most - colour).max(1) > unevenness * peak)
                for least, most in lines
            )
            if not (len(xs) and len(ys)):
                continue
            box = int(xs[0]), int(ys[0]), int(xs[-1] - xs[0]) + 1, int(ys[-1] - ys[0]) + 1
            if box[2:] != size_of(low):
                yield box
