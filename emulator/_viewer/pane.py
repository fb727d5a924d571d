"""One profile in the window: its panel, its cached cycle, and reloading when its files change."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from emulator._base.errors import InputError
from emulator._base.picture import Picture
from emulator._colour.curves import named_curve
from emulator._profile.compiled import CompiledProfile, compile_profile, load_compiled
from emulator._profile.load import profile_files
from emulator._profile.schema import Profile
from emulator._render.gpu.backend import GpuBackend
from emulator._render.gpu.context import Gpu
from emulator._render.gpu.targets import PackedFrame
from emulator._render.request import Output
from emulator._render.timeline import Panel
from emulator._viewer.player import Player

_LENS_BUDGET = 64 << 20

_Stamps = dict[Path, tuple[int, int] | None]


@dataclass(frozen=True)
class ProfileRef:
    """A profile as the user names it."""

    name: str
    overrides: Mapping[str, Any] = field(default_factory=dict)
    loaded: Profile | None = None
    """A script's own, which has no files to follow."""

    def load(self, allow_python: bool) -> CompiledProfile:
        compiled = load_compiled(self.loaded or self.name, self.overrides, allow_python)
        compiled.pipeline.check_runs_on_gpu()
        return compiled


class FrameCache:
    """Finished screens of one output by phase, so that a still is worked out only once."""

    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._output: Output | None = None
        self._slots: dict[int, PackedFrame] = {}
        self._holds: dict[int, int] = {}
        """The phase that each slot holds."""

    def forget(self) -> None:
        self._holds.clear()

    def screen(
        self, panel: Panel[GpuBackend], output: Output, frame: int, period: int | None, budget: int
    ) -> PackedFrame:
        """`period` is None for a moving source. Phases past the budget share the last slot."""
        size, bits = panel.backend.screen_size(output), output.host.bits
        room = max(1, budget // (4 * size[0] * size[1]))
        if any(
            (each.size, each.bits) != (size, bits) or slot >= room
            for slot, each in self._slots.items()
        ):
            self.release()
        if output != self._output:
            self._output = output
            self.forget()
        phase = frame % period if period else frame
        slot = min(phase, room - 1) if period else 0
        if slot not in self._slots:
            self._slots[slot] = PackedFrame(self._gpu, size, bits)
        if self._holds.get(slot) != phase:
            self._holds.pop(slot, None)  # In case the draw fails.
            panel.backend.draw(output, panel.prepare(output, frame), self._slots[slot])
            self._holds[slot] = phase
        return self._slots[slot]

    def release(self) -> None:
        self.forget()
        while self._slots:
            self._slots.popitem()[1].release()


class Pane:
    def __init__(self, gpu: Gpu, ref: ProfileRef, compiled: CompiledProfile) -> None:
        self._gpu, self.ref = gpu, ref
        self.bypassed: frozenset[str] = frozenset()
        self.error: str | None = None
        """Why the saved profile cannot be used. The last good one keeps running."""
        self._main, self._lens = FrameCache(gpu), FrameCache(gpu)
        self._stamps: _Stamps | None = _read_stamps(ref, compiled)
        """None while the profile does not load: the mend may be a file that is not yet known."""
        self._last_good: CompiledProfile | None = None
        self._picture: Picture | None = None
        self._resets, self._is_still = 0, True
        self._is_live = False
        self._peak_light: tuple[object, float] = None, 0
        self.panel = Panel(compiled, GpuBackend(gpu, compiled))

    @property
    def compiled(self) -> CompiledProfile:
        return self.panel.compiled

    def try_on(self, picture: Picture) -> None:
        """Raise now what a stage of the user's would raise when it is drawn."""
        _try(self.panel, picture)
        self._picture = None

    def toggle_bypass(self, stage: str, picture: Picture) -> None:
        bypassed = self.bypassed ^ {stage}
        self._switch_to(compile_profile(self.compiled.profile, bypassed), picture)
        self.bypassed = bypassed

    def reload(self, picture: Picture, allow_python: bool) -> bool:
        """Take up saved changes. True if the panel is now another."""
        before = {path: _stamp(path) for path in self._stamps or ()}
        if before == self._stamps:
            return False
        running, self._stamps = self.compiled, None
        try:
            compiled = self.ref.load(allow_python)
            # Stamps from before the load, so that a save during it is noticed next time.
            self._stamps = {
                path: before.get(path, now)
                for path, now in _read_stamps(self.ref, compiled).items()
            }
            bypassed = self.bypassed.intersection(compiled.pipeline.names)
            self._switch_to(
                compile_profile(compiled.profile, bypassed) if bypassed else compiled, picture
            )
        except InputError as error:
            self.error = str(error)
            return False
        self._last_good, self.bypassed, self.error = running, bypassed, None
        return True

    def prepare_for_tuning(self, picture: Picture) -> None:
        """Compile once now, so that a slider need not."""
        if not self._is_live:
            self._is_live = True
            self._switch_to(self.compiled, picture)

    def override(self, overrides: Mapping[str, Any], picture: Picture, allow_python: bool) -> None:
        self.ref, self._stamps = replace(self.ref, overrides=overrides), None
        self.reload(picture, allow_python)

    def fall_back(self, error: InputError, picture: Picture) -> None:
        """An edit that passed its trial has failed on a later frame or picture."""
        last_good, self._last_good = self._last_good, None
        if last_good is None:
            raise error
        self._switch_to(last_good, picture)
        self.error = str(error)

    def follow(self, player: Player, output: Output) -> None:
        """Give the panel the player's picture, if it has not got it yet."""
        if player.resets != self._resets:
            self.panel.reset()
        elif not (player.source.is_still or output.needs_lc_state):
            self.panel.forget_state()
        if player.picture is self._picture and player.resets == self._resets:
            return
        if player.source.is_still:
            self.panel.show_still(player.picture)
        else:
            self.panel.show_from(player.picture, player.frame)
        self._picture, self._resets = player.picture, player.resets
        self._is_still = player.source.is_still
        self._main.forget()
        self._lens.forget()

    def screen(self, output: Output, frame: int, budget: int) -> PackedFrame:
        return self._main.screen(self.panel, output, frame, self._period(output), budget)

    def lens(self, output: Output, frame: int) -> PackedFrame:
        return self._lens.screen(self.panel, output, frame, self._period(output), _LENS_BUDGET)

    def peak_light(self, output: Output, frame: int) -> float:
        """The most light in a channel of a small screen, as a share of the monitor's white.

        It is measured once for a picture, or FRC would make what depends on it flicker.
        """
        key = (self.panel, self._picture, replace(output, frames_pursued=0))
        if self._peak_light[0] != key:
            codes = self.panel.backend.read(output, self.panel.prepare(output, frame))
            drive = np.array(codes.max() / (2**output.host.bits - 1))
            self._peak_light = key, float(named_curve(output.host.gamma).eotf(drive))
        return self._peak_light[1]

    def close(self) -> None:
        self.panel.close()
        self._main.release()
        self._lens.release()

    def _period(self, output: Output) -> int | None:
        if output.view in ("perceived", "source"):
            return 1
        return output.period(self.compiled) if self._is_still and output.view != "pursuit" else None

    def _switch_to(self, compiled: CompiledProfile, picture: Picture) -> None:
        panel = Panel(
            compiled, GpuBackend(self._gpu, compiled, is_live=self._is_live), self._is_live
        )
        _try(panel, picture)
        self.close()
        self.panel, self._picture = panel, None


def _try(panel: Panel[GpuBackend], picture: Picture) -> None:
    if panel.compiled.pipeline.is_pointwise:
        return
    try:
        panel.show_still(picture)
        panel.backend.pixel(len(panel.compiled.pipeline), panel.pictures_in(0), 0, 0, 0)
    except InputError:
        panel.close()
        raise


def _read_stamps(ref: ProfileRef, compiled: CompiledProfile) -> _Stamps:
    return {} if ref.loaded else {path: _stamp(path) for path in profile_files(compiled.profile)}


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
