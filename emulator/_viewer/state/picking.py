"""The stage that the user has picked, and which value of its buffer is shown as a heat map."""

from collections.abc import Callable

from emulator._base.errors import InputError
from emulator._stages.buffers import CELL_VALUES
from emulator._stages.pipeline import Pipeline
from emulator._viewer.settings import BufferValue
from emulator._viewer.state.interaction import Notices, neighbour


class Picking:
    def __init__(
        self, first: BufferValue | None, pipeline_a: Callable[[], Pipeline], notices: Notices
    ) -> None:
        self._pipeline_a, self._notices = pipeline_a, notices
        self._name = first.name if first else ""
        self._value_index = first.index if first else None

    @property
    def stage(self) -> str:
        if self._name not in self._pipeline_a().names:
            raise InputError("Pick a stage with k first.")
        return self._name

    @property
    def heat_map(self) -> BufferValue | None:
        """What is shown in place of the picture, if anything is."""
        if self._value_index is None or self._name not in self._pipeline_a().writers:
            return None
        return BufferValue(self._name, self._value_index)

    def next_stage(self, direction: int) -> None:
        """Pick another stage of side A. A heat map goes on to the next buffer."""
        pipeline = self._pipeline_a()
        if not (names := list(pipeline.writers) if self.heat_map else pipeline.names):
            raise InputError("This profile has no stage.")
        self._name = neighbour(names, self._name, direction)
        if not self.heat_map:
            shows = ", and j shows its buffer" if self._name in pipeline.writers else ""
            self._notices.say(f"x bypasses {self._name}{shows}")

    def next_value(self, direction: int) -> None:
        """Step through the four values and the picture. If no buffer is picked, take the first."""
        if not (writers := self._pipeline_a().writers):
            raise InputError("This profile has no buffer to show as a heat map.")
        if self._name not in writers:
            self._name = next(iter(writers))
        choices = [None, *range(len(CELL_VALUES))]
        self._value_index = neighbour(choices, self._value_index, direction)

    def close_heat_map(self) -> None:
        self._value_index = None

    def drop_missing_buffer(self) -> None:
        """Close the heat map, and say why, if side A's profile no longer has its buffer."""
        if self._value_index is not None and not self.heat_map:
            self.close_heat_map()
            self._notices.say(f"This profile has no buffer {self._name}, so the picture is shown.")
