"""One profile in the window, with its panel and its cached frames. It reloads when it is saved."""

from collections.abc import Collection, Hashable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from emulator._base.errors import InputError
from emulator._base.picture import Picture
from emulator._colour.curves import named_curve
from emulator._profile.compiled import CompiledProfile, compile_profile
from emulator._profile.load import profile_files, provenance, read_profile
from emulator._profile.schema import Profile
from emulator._render.gpu.backend import GpuBackend
from emulator._render.gpu.context import Gpu
from emulator._render.gpu.late_read import LateRead
from emulator._render.gpu.targets import PackedFrame, RenderTarget, unpacked_pixels
from emulator._render.request import Output
from emulator._render.timeline import Panel
from emulator._viewer.follower import FeedbackFollower, new_follower
from emulator._viewer.frame_cache import FrameCache
from emulator._viewer.player import Player

_LENS_BUDGET = 64 << 20
_PEAK_EVERY_FRAMES = 16
_TUNING = "the tuning panel's settings"

_Stamps = dict[Path, tuple[int, int] | None]
"""The modification time and size of each file, or None for a file that cannot be read."""


@dataclass(frozen=True)
class ProfileRef:
    """A profile as the user names it, with the keys that they override."""

    name: str
    overrides: Mapping[str, Any] = field(default_factory=dict)
    loaded: Profile | None = None
    """A profile object that a script passed in. It has no files to watch for changes."""
    set_by: str | None = field(default=None, compare=False)
    """What errors blame the overrides on, if that is not `--set`."""

    def load(
        self, allow_python: bool, earlier: Profile | None = None, unchanged: Collection[Path] = ()
    ) -> CompiledProfile:
        """The files in `unchanged` are not read again, but taken from the profile `earlier`."""
        profile = read_profile(self.loaded or self.name, self.overrides, allow_python, self.set_by)
        if earlier:
            provenance(profile).reuse(provenance(earlier), unchanged)
        compiled = compile_profile(profile)
        compiled.pipeline.check_runs_on_gpu()
        return compiled


class Pane:
    """The emulated panel of one side. A change that fails leaves the last good panel running."""

    def __init__(self, gpu: Gpu, ref: ProfileRef, compiled: CompiledProfile) -> None:
        self._gpu, self.ref = gpu, ref
        self.bypassed: frozenset[str] = frozenset()
        self.error: str | None = None
        """Why the saved profile cannot be used. The last good one keeps running."""
        self._main, self._lens = FrameCache(gpu), FrameCache(gpu)
        self._stamps: _Stamps | None = _read_stamps(ref, compiled)
        """None makes every reload try again. A broken profile may be mended by any new file."""
        self._running_stamps = self._stamps
        """The stamps that the files had when the profile that is running was read."""
        self._last_good: CompiledProfile | None = None
        self._is_live = False
        self._peak, self._peak_read = FrameCache(gpu), LateRead[tuple[int, int, Output]](gpu)
        self._follower = new_follower(gpu, compiled, False)
        self._changes = 0
        """This counts up whenever the panel or its picture changes."""

    @property
    def panel(self) -> Panel[GpuBackend]:
        return self._follower.panel

    @property
    def compiled(self) -> CompiledProfile:
        return self.panel.compiled

    @property
    def feedback(self) -> FeedbackFollower | None:
        """The state of the pipeline's feedback, if it has any."""
        return self._follower if isinstance(self._follower, FeedbackFollower) else None

    def trial_run(self, picture: Picture) -> None:
        """Run the stages on a picture. If a user's stage fails, close the pane and raise that."""
        with _closed_on_error(self.panel):
            self._follower.trial_run(picture)

    def toggle_bypass(self, stage: str, picture: Picture) -> None:
        bypassed = self.bypassed ^ {stage}
        self._switch_to(compile_profile(self.compiled.profile, bypassed), picture)
        self.bypassed = bypassed

    def reload(self, picture: Picture, allow_python: bool, keeps_state: bool = False) -> bool:
        """Load the profile again if its files have changed. Return whether it was replaced."""
        before = {path: _stamp(path) for path in self._stamps or ()}
        if before == self._stamps:
            return False
        running, self._stamps = self.compiled, None
        # A map can be slow to read, and a slider reloads the profile at every move.
        before |= {path: _stamp(path) for path in running.profile.panel.files}
        stamps = self._running_stamps.items()
        unchanged = [
            p for p, was in stamps if p in running.profile.panel.files and was == before[p]
        ]
        try:
            compiled = self.ref.load(allow_python, running.profile, unchanged)
            # The stamps date from before the load, so a save during it is noticed next time.
            self._stamps = {
                path: before.get(path, now)
                for path, now in _read_stamps(self.ref, compiled).items()
            }
            bypassed = self.bypassed.intersection(compiled.pipeline.names)
            self._switch_to(
                compile_profile(compiled.profile, bypassed) if bypassed else compiled,
                picture,
                keeps_state,
            )
        except InputError as error:
            self.error = str(error)
            return False
        self._last_good, self.bypassed, self.error = running, bypassed, None
        self._running_stamps = self._stamps
        return True

    def prepare_for_tuning(self, picture: Picture) -> None:
        """Recompile with the profile's numbers as uniforms, so that a slider compiles nothing."""
        if not self._is_live:
            self._is_live = True
            self._switch_to(self.compiled, picture, keeps_state=True)

    def override(self, overrides: Mapping[str, Any], picture: Picture, allow_python: bool) -> None:
        """Replace all the overrides, and load the profile with them. Feedback keeps its state."""
        self.ref, self._stamps = replace(self.ref, overrides=overrides, set_by=_TUNING), None
        self.reload(picture, allow_python, keeps_state=True)

    def fall_back(self, error: InputError, picture: Picture) -> None:
        """Go back to the last good profile, or raise the error if there is none.

        This is for an edit that passed its trial run, but fails on a later frame or picture.
        """
        last_good, self._last_good = self._last_good, None
        if last_good is None:
            raise error
        self._switch_to(last_good, picture)
        self.error, self._running_stamps = str(error), {}

    def follow(self, player: Player, output: Output) -> None:
        """Give the panel the player's picture, unless it has it already."""
        if self._follower.follow(player, output):
            self._changes += 1
            self._main.forget()
            self._lens.forget()

    def screen(self, output: Output, frame: int, budget: int) -> PackedFrame:
        return self._main.screen(self.panel, output, frame, self._period(output), budget)

    def lens(self, output: Output, frame: int) -> PackedFrame:
        return self._lens.screen(self.panel, output, frame, self._period(output), _LENS_BUDGET)

    def buffer(self, name: str, frame: int) -> AbstractContextManager[RenderTarget]:
        """Give a buffer's texture as it is in this frame. It is valid in the block."""
        return self.panel.backend.buffer(name, self.panel.prepare(Output(name), frame))

    def buffers_key(self, frame: int) -> Hashable:
        """Return something that stays the same for as long as the buffers do."""
        is_periodic = self._follower.is_still and not self.feedback
        return (
            self,
            self._changes,
            frame % self.compiled.pipeline.period() if is_periodic else frame,
        )

    def peak_light(self, output: Output, frame: int) -> float:
        """Return the most light in any channel of a small output, as a share of monitor white.

        It is measured only once for each picture, and with feedback every few frames. Otherwise
        FRC would make it vary from frame to frame, and the magnifier's exposure would flicker.
        A pipeline with buffers never waits for the result, so it may come a frame or two late.
        """
        moment = frame // _PEAK_EVERY_FRAMES if self.feedback else 0
        key = (self._changes, moment, replace(output, frames_pursued=0))
        waits = not self.compiled.pipeline.writers
        if self._peak_read.wants(key, waits):
            screen = self._peak.screen(self.panel, output, frame, None, 0)
            self._peak.forget()
            self._peak_read.request(key, screen.target, waits)
        if self._peak_read.latest is None:
            return 1
        (_, _, output), texels = self._peak_read.latest
        width, bits = self.panel.backend.screen_size(output)[0], output.host.bits
        codes = unpacked_pixels(texels.reshape(len(texels), -1, 1)[:, :width], bits)
        drive = np.array(codes.max() / (2**bits - 1))
        return float(named_curve(output.host.gamma).eotf(drive))

    def close(self) -> None:
        self.panel.close()
        for each in (self._main, self._lens, self._peak, self._peak_read):
            each.release()

    def _period(self, output: Output) -> int | None:
        """Return after how many frames the output repeats, or None if it does not."""
        if self.feedback or output.view == "pursuit":
            return None
        if output.view in ("perceived", "source"):
            return 1
        return output.period(self.compiled) if self._follower.is_still else None

    def _switch_to(
        self, compiled: CompiledProfile, picture: Picture, keeps_state: bool = False
    ) -> None:
        new = new_follower(self._gpu, compiled, self._is_live)
        with _closed_on_error(new.panel):
            if not (keeps_state and new.take_over(self._follower)):
                new.trial_run(picture)
        self.close()
        self._follower = new
        self._changes += 1


@contextmanager
def _closed_on_error(panel: Panel[GpuBackend]) -> Iterator[None]:
    try:
        yield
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
