"""A panel in time: which picture it shows, and where its crystals are in a given frame."""

from dataclasses import replace
from typing import Generic, Protocol, Self, TypeVar

from emulator._base.arrays import Array
from emulator._base.picture import Picture, Pictures
from emulator._profile.compiled import CompiledProfile
from emulator._render.memory import Memory, Remembering
from emulator._render.request import Output
from emulator._render.screen import ScreenTables


class Backend(Remembering, Protocol):
    """What the shaders and the numpy reference both offer.

    Frame numbers here lie within one cycle. The state is that of the liquid crystal. With
    feedback it lies in the memory, and `settle`, `rest` and `step` are not used.
    """

    renderer: str

    def load(
        self, pictures: Pictures, memory: Memory | None = None, averaged: Memory | None = None
    ) -> None:
        """Take the current picture and the earlier ones that stages read. The state stays.

        With feedback, also take the frame's memory, and one that holds the mean of the light.
        """

    def settle(self) -> None:
        """Set the state to where it is as frame 0 begins, if the picture has always been on."""

    def rest(self, frame: int) -> None:
        """Set the state to this frame's target, as if the crystals had arrived."""

    def step(self, frame: int) -> None:
        """Move the state from the beginning of this frame to its end."""

    def read(self, output: Output, frame: int) -> Array: ...

    def screen_tables(self, output: Output) -> ScreenTables: ...

    def close(self) -> None: ...

    def abandon(self) -> None:
        """Close as soon as that is safe. Unlike `close`, this may be called at any moment."""


_FORGOTTEN = 1e-5
"""A share of full light that no longer matters. It is a tenth of the tolerance of `verify`."""

_B = TypeVar("_B", bound=Backend, covariant=True)


class Panel(Generic[_B]):
    """A back end with a clock. It tells the back end which pictures and which state a frame has.

    `new_panel` makes one, or a `FeedbackPanel` if the pipeline needs that.
    """

    HAS_FEEDBACK = False

    def __init__(self, compiled: CompiledProfile, backend: _B, is_live: bool = False) -> None:
        """`is_live` is for a panel that sliders change, whose first frame must come quickly.

        Solving for a still's steady state is slow. If the panel responds quickly, a live one runs
        a few warm-up frames instead.
        """
        assert compiled.pipeline.has_feedback == self.HAS_FEEDBACK, "use new_panel"
        self.compiled, self.backend = compiled, backend
        self._warm_up = _frames_to_forget(compiled) if is_live else None
        self._moving = False
        self._timeline: list[tuple[int, Picture]] = []
        """The recent pictures, each with the frame at which it took over."""
        self._loaded: Pictures = ()
        self._state_frame: int | None = None
        """The frame at whose beginning the crystals are. For a still, it lies within the cycle."""

    def show_still(self, picture: Picture, first_frame: int = 0) -> None:
        """Show a picture that has always been on. With feedback, it begins at `first_frame`."""
        self.reset()
        self._moving = False
        self._show(picture, 0)

    def show_from(self, picture: Picture, frame: int) -> None:
        """Show the next picture of a moving source, from `frame` on."""
        if not (self._moving and self._timeline) or picture.size != self._timeline[-1][1].size:
            self.reset()
        elif self._state_frame is not None:
            self.seek(frame)
        self._moving = True
        self._show(picture, frame)

    def reset(self) -> None:
        """Forget the earlier pictures, so that the next starts as if it had always been on."""
        self._timeline = []
        self.forget_state()

    def forget_state(self) -> None:
        """Let the crystals start settled when they are next needed."""
        self._state_frame = None

    def pictures_in(self, frame: int) -> Pictures:
        """The picture of this frame, then that of each earlier frame which a stage reads."""

        def picture_in(moment: int) -> Picture:
            begun = (picture for start, picture in reversed(self._timeline) if start <= moment)
            return next(begun, self._timeline[0][1])

        return tuple(picture_in(frame - age) for age in range(self.compiled.pipeline.history() + 1))

    def seek(self, frame: int) -> None:
        """Bring the crystals to the beginning of `frame`."""
        if self.compiled.light.instant:
            return
        cycle = self.compiled.cycle
        if not self._moving:
            frame %= cycle
        is_behind = self._state_frame is None or self._state_frame > frame
        if is_behind and self._warm_up and not self._moving:
            self._load(frame)
            self.backend.rest((frame - self._warm_up) % cycle)
            self._state_frame = frame - self._warm_up + 1
        elif self._state_frame is None or is_behind:
            self._load(frame)
            if self._moving:
                self.backend.rest(frame % cycle)
            else:
                self.backend.settle()
            self._state_frame = frame if self._moving else 0
        for each in range(self._state_frame, frame):
            self._load(each)
            self.backend.step(each % cycle)
        self._state_frame = frame

    def prepare(self, output: Output, frame: int) -> int:
        """Make the back end ready for this frame, and give the frame's number within the cycle."""
        if output.needs_lc_state:
            self.seek(frame)
        self._load(frame)
        return frame % self.compiled.cycle

    def read(self, output: Output, frame: int) -> Array:
        return self.backend.read(output.in_frame(frame), self.prepare(output, frame))

    def close(self) -> None:
        self.backend.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _show(self, picture: Picture, frame: int) -> None:
        self.compiled.pipeline.check_buffers_fit(picture.size)
        earlier = [each for each in self._timeline if each[0] < frame]
        # Back ends know a picture by identity, and this one is new even if its pixels are not.
        timeline = [*earlier, (frame, replace(picture))]
        self._timeline = timeline[-1 - self.compiled.pipeline.history() :]
        self._load(frame)

    def _load(self, frame: int) -> None:
        if (pictures := self.pictures_in(frame)) != self._loaded:
            self.backend.load(pictures)
            self._loaded = pictures


def _frames_to_forget(compiled: CompiledProfile) -> int | None:
    """The frames after which it no longer matters where a crystal began, if a cycle has as many."""
    memory = compiled.light.response.memory
    return next((n for n in range(1, compiled.cycle + 1) if memory**n < _FORGOTTEN), None)
