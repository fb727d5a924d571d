"""Compares what the eye would see: light averaged over a cycle, in CIEDE2000.

With feedback a still has no cycle, and its frames S to 2S − 1 are averaged instead.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from emulator._base import coords
from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._base.fields import D65
from emulator._base.picture import Size
from emulator._base.wording import counted, option
from emulator._captures.manifest import Manifest
from emulator._captures.reader import CaptureReader
from emulator._colour.curves import named_curve
from emulator._colour.difference import delta_e
from emulator._colour.primaries import primary_xyz, xyz_of
from emulator._compare.differences import Measure, Pair, finite
from emulator._panel.model import PanelModel
from emulator._profile.compiled import CompiledProfile
from emulator._profile.host import make_host
from emulator._render.reference.block import Block

_BAND_ROWS = 32


@dataclass(frozen=True)
class _AveragedCapture:
    """A capture, with what is needed to turn its frames into light."""

    capture: CaptureReader
    manifest: Manifest | None
    """The capture's own manifest, or the other capture's if it has none."""
    panel: PanelModel | None
    stage: str
    period: int
    """The number of frames in one average."""
    steady_frames: range | None
    """With feedback, the panel's frames that are averaged. Otherwise every cycle is."""

    @classmethod
    def of(
        cls, capture: CaptureReader, other: CaptureReader, profile: CompiledProfile | None
    ) -> "_AveragedCapture":
        manifest = capture.manifest or other.manifest
        panel, period, settling = None, capture.count, 0
        if manifest:
            period, settling = manifest.period or 1, manifest.settling_frames or 0
        if profile and not capture.manifest:
            panel, period = profile.light, profile.pipeline.period()
            settling = profile.settling_frames
        elif manifest:
            panel = manifest.panel_light((capture if capture.manifest else other).name)
        if capture.is_buffer:
            stage = "buffer"
        elif capture.first.dtype.kind == "f":
            stage = "light"
        elif manifest:
            stage = "drive" if manifest.is_drive else manifest.stage
        else:
            stage = "drive" if profile or capture.first.dtype != np.uint8 else "screen"
        if stage not in ("drive", "light", "screen") or (manifest and manifest.view == "amplified"):
            raise InputError(
                f"{option('average')} needs drive codes, light or a view of them, which "
                f"{capture.name} is not."
            )
        if stage == "drive" and (panel is None or len(panel.curves) != capture.first.shape[2]):
            raise InputError(
                f"{option('average')} needs the {option('profile')} that turns {capture.name} "
                "into light."
            )
        if stage == "drive" and panel and panel.backlight:
            raise InputError(
                f"{option('average')} cannot turn {capture.name} into light, because drive codes "
                f"do not say what the backlight does. Record it with {option('stage', 'light')}."
            )
        if stage == "drive" and manifest and manifest.has_maps and not (panel and panel.maps):
            raise InputError(
                f"{option('average')} cannot turn {capture.name} into light, because a manifest "
                f"does not hold the panel's maps. Record it with {option('stage', 'light')}."
            )
        if not settling or (manifest and manifest.view == "perceived"):  # That is a mean already.
            return cls(capture, manifest, panel, stage, period, None)
        return cls(capture, manifest, panel, stage, settling, range(settling, 2 * settling))

    @property
    def first_frame(self) -> int:
        return self.manifest.first_frame if self.manifest else 0

    @property
    def is_still(self) -> bool:
        return self.manifest is None or self.manifest.source.still

    @property
    def is_paired(self) -> bool:
        """Whether the manifest says that the panel has one RGBW pixel for two source pixels.

        A zoomed capture, or one of the source view, does not count.
        """
        own = self.capture.manifest
        return bool(own and own.pairs_pixels and not own.viewport and own.view != "source")

    @property
    def may_be_paired(self) -> bool:
        if self.capture.manifest:
            return self.is_paired
        return self.capture.first.shape[2] == 4

    @property
    def white(self) -> Array:
        if self.stage == "screen":
            return xyz_of(make_host(self.manifest.host if self.manifest else None).white)
        if self.panel:
            return self.panel.white
        return xyz_of(D65) * max(1e-6, float(np.nanmax(self.capture.first[..., 1])))

    def starts(self, count: int, length: int) -> list[int]:
        """Return where each run of `length` frames that is to be averaged begins.

        Without feedback, they cover the first `count` frames. The last run may overlap the one
        before: 10 frames in runs of 4 give [0, 4, 6].
        """
        name, held = self.capture.name, self.capture.count
        if steady := self.steady_frames:
            first, last = self.first_frame, self.first_frame + held - 1
            if first > steady[0] or last < steady[-1]:
                raise InputError(
                    f"with feedback, {option('average')} uses frames {steady[0]} to {steady[-1]}, "
                    f"but {name} holds frames {first} to {last}. Record it with "
                    f"{option('start_frame', steady[0])} and {option('frames', len(steady))}."
                )
            return [steady[0] - first]
        if held < length:
            raise InputError(f"{name} has {counted(held, 'frame')}, but a cycle takes {length}.")
        return [*range(0, count - length, length), max(0, count - length)]

    def notes(self, length: int) -> Iterator[str]:
        name = self.capture.name
        if steady := self.steady_frames:
            yield (
                f"With feedback there is no cycle, so frames {steady[0]} to {steady[-1]} of "
                f"{name} are averaged."
            )
            if not self.capture.manifest:
                yield f"{name} is taken to begin at frame {self.first_frame}."
        elif spare := self.capture.count % length:
            yield (
                f"{name} has {counted(spare, 'frame')} after its last whole cycle, so its last "
                f"{length} are averaged as one more."
            )

    def means(self, length: int, starts: list[int]) -> Iterator[Array]:
        """Yield XYZ of (rows, columns, 3), averaged over `length` frames from each of `starts`."""
        if self.steady_frames and self.stage == "drive":
            yield self._played_light(range(starts[0], starts[0] + length))
            return
        frames, position = self.capture.frames(), 0
        for start in starts:
            if start < position:  # The last run overlaps the one before.
                frames, position = self.capture.frames(), 0
            run = islice(frames, start - position, start - position + length)
            position = start + length
            if self.stage == "drive":
                yield self._drive_light(list(run), start)
            else:
                yield sum(map(self._light, run), np.zeros(())) / length

    @property
    def _size(self) -> Size:
        rows, columns, _ = self.capture.first.shape
        return columns, rows

    def _light(self, frame: Array) -> Array:
        if self.stage == "light":
            return frame
        host = make_host(self.manifest.host if self.manifest else None)
        linear = named_curve(host.gamma).eotf(np.linspace(0, 1, 2**host.bits))
        return np.asarray(
            linear.take(frame.astype(int), mode="clip") @ primary_xyz(host.primaries, host.white)
        )

    def _drive_light(self, frames: list[Array], start: int) -> Array:
        assert self.panel is not None
        first, bands = start + self.first_frame, []
        for top in range(0, len(frames[0]), _BAND_ROWS):
            band = np.array([np.moveaxis(each[top : top + _BAND_ROWS], 2, 0) for each in frames])
            luminance = Block.of_cycle(band, self.panel, top, first, self._size).mean_luminance()
            bands.append(np.moveaxis(self.panel.xyz(luminance), 0, 2))
        return np.concatenate(bands)

    def _played_light(self, averaged: range) -> Array:
        """Average the light of some frames that are no cycle, given their places in the capture.

        The crystals start at the capture's first frame as they do for a clip, and are moved
        through every frame. The row DC is that of the averaged frames.
        """
        assert self.panel is not None
        panel, dc = self.panel, np.zeros((1, len(self.capture.first), 1))

        def drives(start: int) -> Iterator[Array]:
            frames = islice(self.capture.frames(), start, averaged.stop)
            return (np.moveaxis(frame, 2, 0).astype(np.int64) for frame in frames)

        if "row_dc" in panel.reads:  # S is even, so these frames begin with frame 0's polarity.
            dc = panel.row_dc(drives(averaged.start))
        total, states = np.zeros(np.moveaxis(self.capture.first, 2, 0).shape), dict[int, Array]()
        start = averaged.start if panel.instant else 0
        for index, drive in enumerate(drives(start), start):
            for top in range(0, drive.shape[1], _BAND_ROWS):
                rows, frame = np.s_[:, top : top + _BAND_ROWS], self.first_frame + index
                block = Block({frame: drive[rows]}.__getitem__, panel, 1, top, dc[rows], self._size)
                target = block.target(frame)
                state = states.get(top, target)
                if index in averaged:
                    total[rows] += block.luminance(frame, state)
                states[top] = panel.response.next_state(state, target)
        return np.moveaxis(panel.xyz(total / len(averaged)), 0, 2)


def average_measure(
    a: CaptureReader, b: CaptureReader, profile: CompiledProfile | None, tolerance: float
) -> tuple[Measure | None, list[str]]:
    """Return the measure of averaged light, and notes for the user.

    The measure is None if the captures' sizes do not fit together. `profile` describes the panel of
    a capture that has no manifest.
    """
    (rows_a, narrow), (rows_b, wide) = sorted(each.first.shape[:2] for each in (a, b))
    if rows_a != rows_b or narrow not in (wide, -(-wide // 2)):
        return None, []
    left, right = _AveragedCapture.of(a, b, profile), _AveragedCapture.of(b, a, profile)
    is_paired = left.is_paired != right.is_paired
    if narrow != wide:
        half = min(left, right, key=lambda side: side.capture.first.shape[1])
        if not (is_paired := half.may_be_paired):
            return None, []
    if (left.stage == "screen") != (right.stage == "screen"):
        raise InputError(
            f"{option('average')} cannot compare a monitor's picture with a panel's light."
        )
    both_still, white = left.is_still and right.is_still, left.white
    if not both_still and (left.steady_frames or right.steady_frames):
        raise InputError(
            f"{option('average')} needs a cycle, which a moving source does not have with "
            f"feedback. Compare single frames, or record it with {option('view', 'perceived')}."
        )
    lengths = [
        side.period if both_still else math.lcm(left.period, right.period) for side in (left, right)
    ]
    shortest = min(a.count, b.count)
    starts = [
        side.starts(side.capture.count if both_still else shortest, length)
        for side, length in zip((left, right), lengths, strict=True)
    ]

    tile = _common_tile(left, right)

    def pairs() -> Iterator[Pair]:
        first, second = left.means(lengths[0], starts[0]), right.means(lengths[1], starts[1])
        x, y = next(first), next(second)
        for index in range(max(map(len, starts))):
            i, j = (each[min(index, len(each) - 1)] for each in starts)
            seen_a, seen_b = (_average_pairs(each, wide) if is_paired else each for each in (x, y))
            if tile:
                seen_a, seen_b = (_average_tiles(each, tile) for each in (seen_a, seen_b))
            yield Pair(i, j, seen_a, seen_b)
            x, y = next(first, x), next(second, y)  # The shorter still keeps its last mean.

    def error(pair: Pair) -> Array:
        tops = range(0, len(pair.a), _BAND_ROWS)
        bands = [
            delta_e(pair.a[top : top + _BAND_ROWS], pair.b[top : top + _BAND_ROWS], white)
            for top in tops
        ]
        return finite(np.concatenate(bands))[..., np.newaxis]

    notes = [*left.notes(lengths[0]), *right.notes(lengths[1])]
    if is_paired:
        notes.append(
            "An RGBW pixel stands for two, so both sides are averaged over each such pair."
        )
    if tile:
        notes.append(
            "The panels' layouts differ, so both sides are averaged over tiles of "
            f"{tile[1]}x{tile[0]} pixels."
        )
    return Measure(pairs, error, ("dE2000",), tolerance, white), notes


def _average_pairs(xyz: Array, columns: int) -> Array:
    """Return a picture that is `columns` wide, with the same light in both pixels of each pair."""
    if xyz.shape[1] == columns:
        xyz = np.moveaxis(np.add(*coords.pairs(np.moveaxis(xyz, 2, 0))) / 2, 0, 2)
    return xyz.repeat(2, axis=1)[:, :columns]


def _common_tile(left: _AveragedCapture, right: _AveragedCapture) -> tuple[int, int] | None:
    """Return the rows and columns that hold whole tiles of both layouts.

    It is None if single pixels can be compared, because both sides lack the same subpixels or are
    a monitor's pictures.
    """
    if left.stage == "screen" or not (left.panel and right.panel):
        return None
    a, b = left.panel.layout, right.panel.layout
    if not (a.is_shared or b.is_shared) or np.array_equal(a.present, b.present):
        return None
    rows, columns = map(math.lcm, a.present.shape[1:], b.present.shape[1:])
    return rows, math.lcm(columns, 2) if left.is_paired or right.is_paired else columns


def _average_tiles(xyz: Array, tile: tuple[int, int]) -> Array:
    """Give each pixel the mean of its tile. One that the edge cuts short is moved inwards."""
    for axis, side in enumerate(tile):
        length = xyz.shape[axis]
        side = min(side, length)
        starts = np.minimum(np.arange(length) // side * side, length - side)
        xyz = np.asarray(sum(xyz.take(starts + step, axis) for step in range(side))) / side
    return xyz
