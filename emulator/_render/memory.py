"""What a pipeline with feedback carries from the end of one frame into the next."""

from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from itertools import count
from typing import Any, Protocol

from emulator._base.arrays import Array
from emulator._base.picture import Picture, Pictures
from emulator._profile.compiled import CompiledProfile

_numbers = count()


@dataclass(frozen=True, eq=False)
class Memory:
    """All that a frame knows of the frames before it. It never changes once it is made."""

    age: int = 0
    """The number of frames that have run since the start."""
    kept: Mapping[str, Any] = field(default_factory=dict)
    """The buffers, codes and crystals by name, in a form that only their back end knows."""
    averaged: int = 0
    """The number of frames that have gone into its mean of the light. With 0 it has none."""
    number: int = field(default_factory=lambda: next(_numbers))
    """A number that no other memory has. It stands for this one in the keys of caches."""

    @property
    def is_first(self) -> bool:
        return self.age == 0

    def followed_by(self, kept: Mapping[str, Any], mean_frames: int) -> "Memory":
        """Return the memory of the next frame. See `Remembering.remember` for `mean_frames`."""
        return Memory(self.age + 1, kept, self.averaged + 1 if mean_frames else 0)

    def mean_weight(self, mean_frames: int) -> float:
        """Return the share that this frame's light gets in the running mean."""
        return 1 / min(self.averaged + 1, mean_frames)

    def dc_block(self, block_frames: int, cycle: int) -> tuple[bool, int]:
        """Say whether the rows' charge starts anew in this frame, and over how many frames the row
        DC is then worked out. That is 0 if the row DC stays as it is.

        The row DC is that of the last whole block of frames. Until there is one, it is that of the
        whole cycles so far. Any other span would hold more of one polarity than of the other.
        """
        frames = self.age % block_frames + 1
        is_due = frames == block_frames or (self.age < block_frames and frames % cycle == 0)
        return frames == 1, frames if is_due else 0


START = Memory()
"""The memory of frame 0, in which every buffer holds its initial value."""


class Remembering(Protocol):
    """The part of a back end that works on any pictures, whichever ones it has loaded."""

    def result(
        self, stage_index: int, pictures: Pictures, frame: int, memory: Memory | None
    ) -> Array:
        """Return what the last of so many stages writes, as (rows, columns, channels).

        That is uint16 codes, or the int32 cells of a buffer. `memory` is None without feedback.
        """

    def remember(self, picture: Picture, frame: int, memory: Memory, mean_frames: int) -> Memory:
        """Run a frame to its end, and return the next frame's memory. It must be forgotten later.

        With `mean_frames`, that memory also has the mean of the light. Until there are that many
        frames in the mean, all count alike. After that, the older ones fade.
        """

    def forget(self, memory: Memory) -> None: ...

    def for_profile(self, compiled: CompiledProfile) -> AbstractContextManager["Remembering"]:
        """Open a back end of the same kind for another profile."""


def played(
    backend: Remembering,
    picture: Picture,
    memory: Memory,
    phases: Iterable[int],
    mean_frames: int = 0,
) -> Memory:
    """Run frames of a still, and return the memory that they leave. All others are forgotten,
    including the one that is given."""
    for phase in phases:
        earlier = memory
        try:
            memory = backend.remember(picture, phase, earlier, mean_frames)
        finally:
            backend.forget(earlier)
    return memory
