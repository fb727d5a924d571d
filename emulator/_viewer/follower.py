"""Keeps a panel at the player's picture and frame, and hands its state on to another panel."""

from emulator._base.picture import Picture
from emulator._profile.compiled import CompiledProfile
from emulator._render.feedback import FeedbackPanel
from emulator._render.gpu.backend import GpuBackend
from emulator._render.gpu.context import Gpu
from emulator._render.memory import Memory
from emulator._render.panels import new_panel
from emulator._render.request import Output
from emulator._render.timeline import Panel
from emulator._viewer.player import Player


class Follower:
    """Follows the player with a panel that has no feedback, and so can show any frame at once."""

    def __init__(self, panel: Panel[GpuBackend]) -> None:
        self.panel = panel
        self._picture: Picture | None = None
        """The player's picture that the panel has. With None, the panel starts afresh."""
        self._jumps = 0
        self.is_still = True

    def follow(self, player: Player, output: Output) -> bool:
        """Give the panel the player's picture. Return whether frames drawn earlier are stale."""
        if player.resets != self._jumps:
            self.panel.reset()
        elif not (player.source.is_still or output.needs_lc_state):
            self.panel.forget_state()
        if player.picture is self._picture and player.resets == self._jumps:
            return False
        self._picture, self._jumps = player.picture, player.resets
        self.is_still = player.source.is_still
        self._show(player.picture, player.frame)
        return True

    def restart(self) -> None:
        self._picture = None
        self.panel.reset()

    def trial_run(self, picture: Picture) -> None:
        """Run the stages once, so that a fault in a user's stage is raised now."""
        if not self.panel.compiled.pipeline.is_pointwise:
            self.panel.show_still(picture)
            self.panel.backend.run_stages(0)
            self.restart()

    def take_over(self, other: "Follower") -> bool:
        """Go on with the state of another panel's feedback, and make the trial run on that.

        Return False if there is no such state, or if its buffers do not suit this panel.
        """
        return False

    def _show(self, picture: Picture, frame: int) -> None:
        if self.is_still:
            self.panel.show_still(picture, frame)
        else:
            self.panel.show_from(picture, frame)


class FeedbackFollower(Follower):
    """Follows the player with a panel whose frames must all run, in order.

    So `follow` must be called in every frame of the player, even in one that is not drawn.
    """

    panel: FeedbackPanel[GpuBackend]
    _frame = 0

    @property
    def memory(self) -> Memory:
        """The memory with which the current frame begins."""
        return self.panel.memory_in(self._frame)

    @property
    def frames_kept(self) -> int:
        """How many frames before the current one can be shown again."""
        return self._frame - self.panel.earliest_frame

    @property
    def bytes_a_frame(self) -> int:
        """What it takes to keep one frame's memory."""
        return max(map(self.panel.backend.bytes_in, self.panel.memories), default=0)

    def follow(self, player: Player, output: Output) -> bool:
        panel, old, picture = self.panel, self._picture, player.picture
        if not output.needs_mean:
            panel.stop_averaging()
        goes_on = old is not None and old.size == picture.size and player.restarts == self._jumps
        self._picture, self._jumps, self._frame = picture, player.restarts, player.frame
        self.is_still = player.source.is_still
        if not goes_on:
            self._begin(picture, self._frame, None)
        elif picture is not old and self.is_still:  # It was opened again, say at another depth.
            self._begin(picture, self._frame, self._copy_of(panel, self._frame))
        elif picture is not old:
            panel.show_from(picture, self._frame)
        panel.seek(self._frame)
        return not goes_on or picture is not old

    def take_over(self, other: Follower) -> bool:
        """If the profile is the very same, the earlier frames run again, to be stepped back to."""
        if not isinstance(other, FeedbackFollower) or other._picture is None:
            return False
        is_same = other.panel.compiled is self.panel.compiled
        first = other.panel.earliest_frame if is_same else other._frame
        copy = self._copy_of(other.panel, first)
        if copy is None and not other.panel.memory_in(first).is_first:
            return False
        self._picture, self._jumps, self._frame = other._picture, other._jumps, other._frame
        self.is_still, self.panel.steps_back = other.is_still, other.panel.steps_back
        self._begin(other.panel.pictures_in(first)[0], first, copy)
        for frame in () if self.is_still else range(first + 1, self._frame + 1):
            self.panel.show_from(other.panel.pictures_in(frame)[0], frame)
        self.panel.backend.run_stages(self.panel.prepare(Output(), self._frame))
        return True

    def _copy_of(self, panel: FeedbackPanel[GpuBackend], frame: int) -> Memory | None:
        size = panel.pictures_in(frame)[0].size
        self.panel.compiled.pipeline.check_buffers_fit(size)
        return self.panel.backend.copied(panel.memory_in(frame), panel.backend, size)

    def _begin(self, picture: Picture, frame: int, memory: Memory | None) -> None:
        """Start in this frame, from a memory or else from the buffers' initial values."""
        self.panel.reset()
        self._show(picture, frame)
        if memory:
            self.panel.take_memory(memory)


def new_follower(gpu: Gpu, compiled: CompiledProfile, is_live: bool) -> Follower:
    """`is_live` is for a panel that sliders change."""
    panel = new_panel(compiled, GpuBackend(gpu, compiled, is_live=is_live), is_live)
    return FeedbackFollower(panel) if panel.HAS_FEEDBACK else Follower(panel)
