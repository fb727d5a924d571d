"""How the panel's light maps onto the host monitor."""

import weakref
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product

import numpy as np

from emulator._base.arrays import Array, code_dtype, rounded
from emulator._base.coords import Coords, look_up
from emulator._base.picture import Picture
from emulator._colour.curves import Curve, named_curve
from emulator._profile.compiled import CompiledProfile
from emulator._profile.host import Host
from emulator._render.memory import START, Remembering, played
from emulator._render.request import Output
from emulator._render.scale import host_for, host_light, peak_light
from emulator._stages.luminance.limiter import Limiter

_PATCH_SIDE = 32
_MEASURED_FRAMES = 32


@dataclass(frozen=True, eq=False)
class ScreenTables:
    """What turns the panel's luminance into the monitor's codes."""

    maximum: int
    curve: Curve
    mix: Array
    """The monitor's linear RGB for each subpixel at full light, as (channels, 3)."""
    peak: float
    """The most that the panel can ask of one of the monitor's channels. Above 1, it clips."""

    def ceiling(self, exposure: float) -> float:
        """The most light, before the exposure, that moving detail may put on one monitor pixel."""
        return max(1 / exposure, self.peak)


class Screens:
    """Makes the `ScreenTables` of each output once.

    From a distance, white is what the pipeline really makes of a white picture, so it is run.
    """

    def __init__(self, compiled: CompiledProfile, backend: Remembering) -> None:
        self._compiled, self._backend = compiled, weakref.proxy(backend)  # It owns this object.
        self._known: dict[tuple[Host, bool], ScreenTables] = {}

    def of(self, output: Output) -> ScreenTables:
        is_distant = output.is_distant(self._compiled)
        if (key := (output.host, is_distant)) not in self._known:
            near = partial(screen_tables, self._compiled)
            self._known[key] = (self._distant if is_distant else near)(output.host)
        return self._known[key]

    def _distant(self, host: Host) -> ScreenTables:
        compiled, (means, lowest, highest) = self._compiled, self._corner_luminance
        white = float(means[-1] @ compiled.light.primaries[:, 1])
        mix = _mix(compiled, host, _given_nits(compiled, host) or white)
        if _is_brightest_in_full_colours(compiled):
            peaks = highest @ mix.clip(0) + lowest @ mix.clip(max=0)
        else:
            peaks = mix.clip(0).sum(axis=0)
        return _screen(host, mix, float(peaks.max()) * compiled.light.largest_gain)

    @cached_property
    def _corner_luminance(self) -> tuple[Array, Array, Array]:
        """Each channel's mean, lowest and highest luminance in flat fields of the full colours.

        Each is (8, channels), with white last. A limiter is bypassed, so that white is the panel's
        peak here too.
        """
        if limiters := self._compiled.pipeline.stages_of(Limiter):
            unlimited = self._compiled.without(limiters)
            with self._backend.for_profile(unlimited) as backend:
                return Screens(unlimited, backend)._corner_luminance
        top = self._compiled.pipeline.input.maximum
        colours = np.array(list(product((0, top), repeat=3)), code_dtype(top))
        patches = colours[:, np.newaxis].repeat(_PATCH_SIDE, axis=0).repeat(_PATCH_SIDE, axis=1)
        settled = self._compiled.light.settled_luminance()
        drives = [np.moveaxis(each, 2, 0) for each in self._steady_drives(Picture(patches, top))]
        light = np.mean([look_up(settled.mean(axis=0), each) for each in drives], axis=0)
        present = self._compiled.light.layout.present_at(Coords.of(light))
        away_from_edges = slice(_PATCH_SIDE // 4, -_PATCH_SIDE // 4)

        def patch_sums(values: Array) -> Array:
            rows = values.sum(axis=2).reshape(len(values), -1, _PATCH_SIDE)
            return rows[..., away_from_edges].sum(axis=2).T

        def extreme(of: Callable[..., Array]) -> Array:
            values = look_up(of(settled, axis=0), of(drives, axis=0))
            return of(values.reshape(len(values), len(colours), -1), axis=2).T

        return patch_sums(light * present) / patch_sums(present), extreme(np.min), extreme(np.max)

    def _steady_drives(self, picture: Picture) -> Iterator[Array]:
        """Give the (rows, columns, channels) drive codes in a few frames of a settled still."""
        compiled, backend, pipeline = self._compiled, self._backend, self._compiled.pipeline
        pictures, drive = (picture,) * (pipeline.history() + 1), pipeline.codes_index(len(pipeline))
        if not pipeline.has_feedback:
            for frame in range(min(pipeline.period(), _MEASURED_FRAMES)):
                yield backend.result(drive, pictures, frame, None)
            return
        phases = [frame % compiled.cycle for frame in compiled.steady_frames]
        memory = played(backend, picture, START, phases)
        for phase in phases[:_MEASURED_FRAMES]:
            yield backend.result(drive, pictures, phase, memory)
            memory = played(backend, picture, memory, [phase])
        backend.forget(memory)


def screen_tables(compiled: CompiledProfile, host: Host) -> ScreenTables:
    """The mapping for a view in which each subpixel stays in its own place."""
    if nits := _given_nits(compiled, host):
        white_nits = nits / compiled.format().span  # A triad and W each light half of a pair.
    else:
        panel = compiled.profile.panel
        shares = np.array([1, 0, 0, panel.w_gain])[: compiled.format().channels]
        white_nits = panel.mean_white_nits * float(peak_light(compiled, shares))
    mix = _mix(compiled, host, white_nits)
    return _screen(host, mix, float(peak_light(compiled, mix).max()) * compiled.light.largest_gain)


def _screen(host: Host, mix: Array, peak: float) -> ScreenTables:
    return ScreenTables(2**host.bits - 1, named_curve(host.gamma), mix, peak)


def _mix(compiled: CompiledProfile, host: Host, white_nits: float) -> Array:
    mix = host_light(compiled, host) / white_nits
    mix[np.abs(mix) < 1e-12] = 0
    return mix


def _given_nits(compiled: CompiledProfile, host: Host) -> float | None:
    nits = host_for(compiled, host).nits
    assert not isinstance(nits, str)
    return nits


def _is_brightest_in_full_colours(compiled: CompiledProfile) -> bool:
    """Whether no picture makes a pixel brighter than a flat field of some full colour does.

    That holds for built-in formulas that look at one pixel. A table, a user's stage, a stage that
    looks further, or an effect that shifts the drive may turn any subpixel fully on.
    """
    sections = [stage.section for stage in compiled.pipeline.stages]
    has_files = any(getattr(each, key) for each in sections for key in each.FILE_KEYS)
    shifts_drive = not compiled.light.up_to_crystals().is_even
    return compiled.pipeline.is_pointwise and not (has_files or shifts_drive)


def monitor_codes(linear: Array, screen: ScreenTables) -> Array:
    return rounded(screen.maximum * screen.curve.inverse_eotf(np.clip(linear, 0, 1)))
