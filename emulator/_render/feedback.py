"""The clock of a pipeline with feedback, whose frames must run in order."""

from collections import deque
from dataclasses import dataclass, replace
from typing import TypeVar

from emulator._base import limits
from emulator._base.errors import InputError
from emulator._base.picture import Picture, Pictures
from emulator._profile.compiled import CompiledProfile
from emulator._render.memory import START, Memory, played
from emulator._render.request import Output
from emulator._render.timeline import Backend, Panel

MOVING_MEAN_FRAMES = 16
"""For a moving source, the mean of the light gives the latest frame a share of one in so many."""

_B = TypeVar("_B", bound=Backend, covariant=True)


@dataclass
class _Frame:
    number: int
    picture: Picture
    memory: Memory
    """What the frame before it has left."""


class FeedbackPanel(Panel[_B]):
    """A still may never repeat here, so it is played as a clip of one picture."""

    HAS_FEEDBACK = True

    def __init__(self, compiled: CompiledProfile, backend: _B, is_live: bool = False) -> None:
        super().__init__(compiled, backend, is_live)
        self.steps_back = 0
        """How many earlier frames to keep the memory of, so that they can be shown again."""
        self._frames: deque[_Frame] = deque()
        """Frames that follow one another. The last one has not run to its end yet."""
        self._origin: int | None = None
        """The frame from which a still can be replayed. It is None if that is not possible."""
        self._still_mean: Memory | None = None
        self._mean_frames = 0

    @property
    def earliest_frame(self) -> int:
        """The earliest frame that can be shown again without replaying."""
        return self._frames[0].number

    @property
    def memories(self) -> list[Memory]:
        """The memories that are kept, from the earliest frame on."""
        return [frame.memory for frame in self._frames]

    def show_still(self, picture: Picture, first_frame: int = 0) -> None:
        self._begin(picture, first_frame)
        self._moving, self._origin = False, first_frame

    def show_from(self, picture: Picture, frame: int) -> None:
        """A picture of another size, or one from before the earliest frame, starts afresh."""
        frames = self._frames
        goes_on = self._moving and frames and picture.size == frames[-1].picture.size
        if not goes_on or frame < self.earliest_frame:
            self._begin(picture, frame)
            self._moving = True
            return
        self.seek(frame)
        self._drop_after(frame)
        frames[-1].picture = replace(picture)  # Back ends know a picture by identity.

    def reset(self) -> None:
        while self._frames:
            self.backend.forget(self._frames.pop().memory)
        if self._still_mean:
            self.backend.forget(self._still_mean)
        self._origin, self._still_mean, self._mean_frames = None, None, 0

    def forget_state(self) -> None:
        """Do nothing. The crystals are part of the memory, which only `reset` gives up."""

    def stop_averaging(self) -> None:
        """Give up a moving source's running mean. It starts anew when an output next needs it."""
        self._mean_frames = 0

    def pictures_in(self, frame: int) -> Pictures:
        place = min(max(frame - self.earliest_frame, 0), len(self._frames) - 1)
        return (self._frames[place].picture,)

    def memory_in(self, frame: int) -> Memory:
        """Return the memory with which a frame begins. It is valid until the panel moves on."""
        self.seek(frame)
        return self._frames[frame - self.earliest_frame].memory

    def take_memory(self, memory: Memory) -> None:
        """Let the picture that was just shown begin with this memory, which the panel then owns."""
        (first,) = self._frames
        self.backend.forget(first.memory)
        first.memory, self._origin = memory, None

    def seek(self, frame: int) -> None:
        """Run every frame before this one that has not run yet."""
        if frame < self.earliest_frame:
            self._rewind(frame)
        if (count := frame - self._frames[-1].number) > limits.REPLAYED_FRAMES:
            raise InputError(
                f"the pipeline has feedback, so reaching frame {frame:,} means running {count:,} "
                f"frames first. That is past the limit of {limits.REPLAYED_FRAMES:,}."
            )
        while self._frames[-1].number < frame:
            self._run_last_frame()
            while self.earliest_frame < self._frames[-1].number - self.steps_back:
                self.backend.forget(self._frames.popleft().memory)
        while self.earliest_frame < frame - self.steps_back:
            self.backend.forget(self._frames.popleft().memory)

    def prepare(self, output: Output, frame: int) -> int:
        if output.needs_mean and self._moving:
            self._mean_frames = MOVING_MEAN_FRAMES
        memory = self.memory_in(frame)
        averaged = self._mean_in(frame) if output.needs_mean else None
        self.backend.load(self.pictures_in(frame), memory, averaged)
        return frame % self.compiled.cycle

    def close(self) -> None:
        self.reset()
        super().close()

    def _begin(self, picture: Picture, frame: int) -> None:
        self.compiled.pipeline.check_buffers_fit(picture.size)
        self.reset()
        self._frames.append(_Frame(frame, replace(picture), START))
        self.backend.load(self.pictures_in(frame), START)

    def _rewind(self, frame: int) -> None:
        if self._origin is None or frame < self._origin:
            raise InputError(
                f"the pipeline has feedback, so it cannot go back to frame {frame:,}. "
                f"The earliest that it remembers is {self.earliest_frame:,}."
            )
        picture = self._frames[0].picture
        while self._frames:
            self.backend.forget(self._frames.pop().memory)
        self._frames.append(_Frame(self._origin, picture, START))

    def _run_last_frame(self) -> None:
        last = self._frames[-1]
        phase = last.number % self.compiled.cycle
        memory = self.backend.remember(last.picture, phase, last.memory, self._mean_frames)
        self._frames.append(_Frame(last.number + 1, last.picture, memory))

    def _drop_after(self, frame: int) -> None:
        while self._frames[-1].number > frame:
            self.backend.forget(self._frames.pop().memory)

    def _mean_in(self, frame: int) -> Memory:
        """Return a memory that holds the mean of the light, as this frame shows it."""
        if not self._moving:
            self._still_mean = self._still_mean or self._settled_mean()
            return self._still_mean
        following = frame + 1 - self.earliest_frame
        if following == len(self._frames) or not self._frames[following].memory.averaged:
            self._drop_after(frame)
            self._run_last_frame()
        return self._frames[following].memory

    def _settled_mean(self) -> Memory:
        """Play the still on the side, and average its frames S to 2S − 1."""
        picture, frames = self._frames[0].picture, self.compiled.steady_frames
        phases = [frame % self.compiled.cycle for frame in frames]  # Those of the first S too.
        settled = played(self.backend, picture, START, phases)
        return played(self.backend, picture, settled, phases, len(frames))
