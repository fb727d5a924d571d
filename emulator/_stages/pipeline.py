"""A list of stages, and what follows from their order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from emulator._base import limits
from emulator._base.errors import InputError
from emulator._base.picture import Pictures, Size
from emulator._stages.codes import CodeFormat
from emulator._stages.stage import Stage

_S = TypeVar("_S", bound=Stage)


@dataclass(frozen=True, eq=False)
class Pipeline:
    """The stages of a profile, in the order in which they run.

    A `stage_index` is the number of stages that the codes have been through: 0 is the input, and
    `len(pipeline)` is the drive. Where it is optional, None means the drive. A stage that writes a
    buffer counts too, though it passes the codes on untouched.
    """

    input: CodeFormat
    stages: tuple[Stage, ...]
    settle: int = 0
    """The largest `settle` of the stages with feedback, or 0 if none has any. Bypassing a stage
    does not change it, so that time runs the same way with and without the stage."""

    def __post_init__(self) -> None:
        assert not any(each.radius and each.tile for each in self.stages), "it needs whole frames"
        assert not any((each.reads or each.buffer) and each.tile for each in self.stages)

    def __len__(self) -> int:
        return len(self.stages)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(stage.name for stage in self.stages)

    @cached_property
    def writers(self) -> dict[str, Stage]:
        """The stages that write buffers, by name."""
        return {stage.name: stage for stage in self.stages if stage.buffer}

    @property
    def has_feedback(self) -> bool:
        return self.settle > 0

    @property
    def is_pointwise(self) -> bool:
        """Whether any part of a picture can be run without the rest."""
        return all(stage.tile for stage in self.stages)

    @property
    def measures_frames(self) -> bool:
        """Whether a pixel may depend on the whole picture: through a buffer, or a limiter."""
        return any(stage.buffer or stage.steps for stage in self.stages)

    @property
    def has_twins(self) -> bool:
        return not any(stage.missing_twin() for stage in self.stages)

    def format(self, stage_index: int | None = None) -> CodeFormat:
        stages = self.stages[:stage_index]
        return stages[-1].output if stages else self.input

    def period(self, stage_index: int | None = None) -> int:
        """Return the number of frames after which a still picture's codes repeat."""
        return math.lcm(*(stage.period for stage in self.stages[:stage_index]))

    def history(self, stage_index: int | None = None) -> int:
        """Return how many earlier pictures the codes depend on.

        With feedback there are none, because the previous frame's codes are remembered instead.
        """
        return 0 if self.has_feedback else history_of(self.stages[:stage_index])

    def remembers(self, stage_index: int) -> bool:
        """Whether one of the first so many stages reads what the previous frame has left."""
        stages = self.stages[:stage_index]
        return self.has_feedback and any(each.history or each.has_feedback for each in stages)

    def codes_index(self, stage_index: int) -> int:
        """Return the lowest stage index with the same codes, by stepping back over writers."""
        while stage_index and self.stages[stage_index - 1].buffer:
            stage_index -= 1
        return stage_index

    def codes_name(self, stage_index: int) -> str:
        """Name the stage that wrote the codes at this stage index, or the input if none has."""
        return ("input", *self.names)[self.codes_index(stage_index)]

    def index_after(self, name: str) -> int:
        return self.names.index(name) + 1

    def buffer_size(self, name: str, source: Size) -> Size:
        """Return a buffer's columns and rows, for a source of this size."""
        writer = self.writers[name]
        assert writer.buffer is not None
        return writer.buffer.size(writer.input.size(source))

    def buffer_cells(self, source: Size) -> int:
        """Count the cells of all the buffers together."""
        return sum(math.prod(self.buffer_size(name, source)) for name in self.writers)

    def check_buffers_fit(self, source: Size) -> None:
        if (cells := self.buffer_cells(source)) > limits.BUFFER_CELLS_IN_ALL:
            raise InputError(
                f"at {source[0]}x{source[1]}, the buffers {', '.join(self.writers)} have "
                f"{cells:,} cells, past the limit of {limits.BUFFER_CELLS_IN_ALL:,} in all."
            )

    def cache_key(self, stage_index: int, pictures: Pictures, frame: int) -> tuple[Pictures, int]:
        """Return all that the codes depend on: the latest few pictures, and the frame's phase."""
        return pictures[: self.history(stage_index) + 1], frame % self.period(stage_index)

    def stages_of(self, kind: type[_S]) -> list[_S]:
        """Return the stages of one class, in order. A bypassed stage may have another class."""
        return [stage for stage in self.stages if isinstance(stage, kind)]

    def last_of_type(self, type_name: str) -> Stage | None:
        """Return the last stage whose section has this type, even if it is bypassed."""
        return next((s for s in self.stages[::-1] if type_name == s.section.TYPE), None)

    def check_runs_on_cpu(self) -> None:
        for stage in self.stages:
            if reason := stage.missing_twin():
                raise InputError(reason)

    def check_runs_on_gpu(self) -> None:
        for stage in self.stages:
            if (reason := stage.missing_twin()) and stage.shader() is None:
                raise InputError(reason)


def history_of(stages: Sequence[Stage]) -> int:
    """Return how many earlier frames the result of these stages depends on."""
    return sum(stage.history for stage in stages)


def static_prefix(stages: Sequence[Stage]) -> int:
    """Count the stages at the start that do the same in every frame."""
    return next((index for index, stage in enumerate(stages) if not stage.is_static), len(stages))
