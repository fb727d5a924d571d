"""Plays a picture or a clip, and measures the backlight's power and the pixels that are clipped.

A pixel asks for the light that it has under a full backlight, with every stage that reads or writes
a buffer bypassed. It is clipped if it gets less. That holds for a user's own stages too, since
nothing needs to be known of how they work.
"""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from emulator._analysis.report.hdr import limiter_gain
from emulator._analysis.report.stills import Signals, read_signals, steady_readings
from emulator._base.arrays import Array
from emulator._base.coords import look_up, per_channel
from emulator._base.errors import InputError, warn
from emulator._base.names import BackendName
from emulator._base.progress import Progress, watched
from emulator._base.wording import option
from emulator._panel.layout import Layout
from emulator._panel.leak import with_leak
from emulator._panel.transfer import transmittance
from emulator._profile.compiled import CompiledProfile, compile_profile
from emulator._render.panels import open_panel
from emulator._render.reference.chain import bands
from emulator._render.reference.distance import filled
from emulator._render.timeline import Backend, Panel
from emulator._sources.source import Source
from emulator._stages.luminance.limiter import Limiter
from emulator._stages.overdrive import Overdrive

_FINEST_STEP = 1 / 255
"""A pixel may always be a code of 8 bits off before it counts, even in a deeper pipeline."""


def check_frames(source: Source, frames: int | None) -> None:
    if source.is_still and frames:
        raise InputError(f"{option('frames')} applies to a clip, but {source.name} is a still.")
    if source.reader.endless and not frames:
        raise InputError(f"{source.name} never ends, so it needs {option('frames')}.")


def content_figures(
    compiled: CompiledProfile,
    source: Source,
    frames: int | None,
    backend: BackendName,
    progress: Progress,
) -> dict[str, Any]:
    """Return the report's section `source`. `frames` is the most that is played of a clip."""
    with (
        open_panel(_without_overdrive(compiled), backend) as panel,
        open_panel(_undimmed(compiled), backend) as undimmed,
    ):
        meter = _Meter(panel, undimmed, source)
        if source.is_still:
            undimmed.show_still(source.first)
            readings = steady_readings(panel, source.first, meter.read)
            measured = compiled.steady_frames
            readings *= len(measured) // len(readings)
        else:
            lengths = filter(None, (frames, source.length(compiled.refresh)))
            with closing(meter.clip()) as clip:
                label, total = f"Playing {source.name}", min(lengths, default=None)
                readings = list(watched(islice(clip, frames), progress, label, total))
            measured = range(len(readings))
    if frames and len(readings) < frames:
        warn(
            f"{source.name} ended after {len(readings)} of the {frames} frames that were asked for."
        )
    power, clipped, gains = (np.array(readings) * (100, 100, 1)).T.tolist()
    return {
        "name": source.name,
        "size": list(source.size),
        "is_still": source.is_still,
        "frames": [measured[0], measured[-1]],
        "backlight_power_percent": power,
        "clipped_percent": clipped,
        **({"limiter_gain": gains} if compiled.pipeline.stages_of(Limiter) else {}),
    }


def _without_overdrive(compiled: CompiledProfile) -> CompiledProfile:
    """Overdrive's codes only hasten the crystals. They do not tell the light that a pixel gets."""
    return compiled.without(compiled.pipeline.stages_of(Overdrive))


def _undimmed(compiled: CompiledProfile) -> CompiledProfile:
    """Bypass all that has to do with buffers. That also turns the backlight fully on."""
    bypassed = [stage.name for stage in compiled.pipeline.stages if stage.buffer or stage.reads]
    plain = _without_overdrive(compile_profile(compiled.profile, bypassed))
    return replace(plain, pipeline=replace(plain.pipeline, settle=0))


class _Meter:
    """Gives each frame's power, clipped pixels and limiter's gain, as shares from 0 to 1."""

    def __init__(self, panel: Panel[Backend], undimmed: Panel[Backend], source: Source) -> None:
        self._panel, self._undimmed, self._source = panel, undimmed, source
        self._bands = bands(source.first)
        # Rounding and dithering may move either side by a code, so both get that benefit of doubt.
        step = _coarsest_step(panel.compiled)
        given, asked = panel.compiled.light, undimmed.compiled.light
        self._given = with_leak(_code_light(panel.compiled, step), given.leak[:, np.newaxis])
        self._asked = _code_light(undimmed.compiled, -step) * (1 - asked.leak[:, np.newaxis])

    def clip(self) -> Generator[tuple[float, float, float]]:
        with closing(self._source.play(self._panel.compiled.refresh)) as pictures:
            for held in pictures:
                for panel in (self._panel, self._undimmed):
                    panel.show_from(held.picture, held.frames.start)
                yield from map(self.read, held.frames)

    def read(self, frame: int) -> tuple[float, float, float]:
        compiled, gain = self._panel.compiled, limiter_gain(self._panel, frame)
        if not compiled.pipeline.writers:  # The two panels are then one and the same.
            return 1, 0, gain
        given, asked = (read_signals(p, self._bands, frame) for p in (self._panel, self._undimmed))
        lamps, cells = compiled.light.backlight, given.lamps
        power = 1 if lamps is None or cells is None else float(lamps.levels(cells).mean())
        return power, self._clipped(given, asked), gain

    def _clipped(self, given: Signals, asked: Signals) -> float:
        compiled, counts = self._panel.compiled, []
        width, height = size = compiled.format().size(self._source.size)
        for rows, drive, plain in zip(self._bands, given.drives, asked.drives, strict=True):
            light = look_up(self._given, drive)
            if (lamps := compiled.light.backlight) and given.lamps is not None:
                light *= lamps.light(given.lamps, np.arange(height)[rows], np.arange(width), size)
            is_short = self._as_rgb(light, rows) < self._as_rgb(look_up(self._asked, plain), rows)
            counts.append(int(is_short.any(axis=0).sum()))
        return sum(counts) / (width * height)

    def _as_rgb(self, light: Array, rows: slice) -> Array:
        """Count W's light as R, G and B, since raising the codes may change how it is shared.

        For a subpixel that it lacks, a pixel counts those of its neighbours.
        """
        if (layout := self._panel.compiled.light.layout).is_shared:
            top = rows.start % len(layout.tile)
            light = filled(light, Layout(layout.tile[top:] + layout.tile[:top]))
        if len(light) == 3:
            return light
        return np.asarray(light[:3] + self._panel.compiled.profile.panel.w_gain * light[3])


def _coarsest_step(compiled: CompiledProfile) -> float:
    """Return one code of the pipeline's lowest depth, as a share of full scale."""
    formats = map(compiled.pipeline.format, range(len(compiled.pipeline) + 1))
    return max(_FINEST_STEP, *(1 / float(each.maxima.min()) for each in formats))


def _code_light(compiled: CompiledProfile, shift: float) -> Array:
    """Return the transmittance as [channel, drive code], with the drive moved by `shift`."""
    tops = compiled.light.drive_max
    voltages = np.arange(tops.max() + 1) / per_channel(tops) + shift
    return transmittance(compiled.light.curves, voltages.clip(0, 1))[:, 0]
