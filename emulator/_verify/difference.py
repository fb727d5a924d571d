"""How far the two back ends' results may lie apart, and the report of a value that lies further."""

from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array
from emulator._base.names import CHANNELS
from emulator._profile.compiled import CompiledProfile
from emulator._render.request import Output
from emulator._stages.buffers import CELL_VALUES

LIGHT_TOLERANCE = 1e-4
"""The largest error in light that passes, as a share of white."""
BACKLIGHT_TOLERANCE = 1e-3
"""The largest error in the backlight B that passes, as a share of B itself."""
DARK_BACKLIGHT = 1e-3
"""Where B is below this, its error is taken as a share of this. So 0.000001 always passes."""


@dataclass(frozen=True)
class Difference:
    """The first value at which the back ends disagree, and the worst one of that frame."""

    stage: str
    input: str
    frame: int
    row: int
    column: int
    channel: str
    """R, G, B or W of codes, X, Y or Z of light, x, y, z or w of a cell, or B of the backlight."""
    gpu: float
    cpu: float
    count: int
    """How many values of this frame are beyond the tolerance."""
    worst: float
    worst_row: int
    worst_column: int

    def __str__(self) -> str:
        gpu, cpu, worst = (
            str(each) if isinstance(each, int) else f"{each:g}"
            for each in (self.gpu, self.cpu, self.worst)
        )
        return (
            f"stage {self.stage} differs on {self.input} in frame {self.frame} "
            f"{place_text(self.row, self.column, self.channel)}: GPU {gpu}, CPU {cpu}. "
            f"Values that differ in this frame: {self.count:,}; the worst, by {worst}, "
            f"is at row {self.worst_row}, column {self.worst_column}."
        )


def place_text(row: int, column: int, channel: str) -> str:
    if channel in CELL_VALUES:
        return f"in the cell at row {row}, column {column}, value {channel}"
    return f"at row {row}, column {column}, channel {channel}"


class Errors:
    """The errors of one result, whose two versions are (rows, columns, channels)."""

    def __init__(self, compiled: CompiledProfile, output: Output, gpu: Array, cpu: Array) -> None:
        assert gpu.shape == cpu.shape, f"{output}: GPU {gpu.shape}, CPU {cpu.shape}"
        self._gpu, self._cpu = gpu, cpu
        self._tolerance: float = 1 if output.last_stage == "light" else 0
        self._channels, is_buffer = CHANNELS, output.stage in compiled.pipeline.writers
        # Two cells may lie 2^32 apart, and a float32 cannot tell 2^24 + 1 from 2^24.
        self._errors = np.abs(np.subtract(gpu, cpu, dtype=np.int64 if is_buffer else np.float32))
        if is_buffer:
            self._channels = CELL_VALUES
        elif output.stage == "light" and output.shows_backlight:
            self._channels, self._tolerance = "B", BACKLIGHT_TOLERANCE
            shares = self._errors / np.maximum(cpu, DARK_BACKLIGHT)
            self._errors = shares.max(axis=2, keepdims=True)  # All three channels hold B.
        elif output.stage == "light":
            self._channels = "XYZ"
            self._tolerance = LIGHT_TOLERANCE * compiled.profile.panel.mean_white_nits
        self.count = self._errors.size
        self.largest = float(self._errors.max())
        """In codes, in cd/m² for light, and for the backlight as a share of B."""

    def difference(self, stage: str, input_name: str, frame: int) -> Difference | None:
        if self.largest <= self._tolerance:
            return None
        wrong = ~(self._errors <= self._tolerance)  # NaN is wrong too.
        row, column, channel = first = np.unravel_index(wrong.argmax(), wrong.shape)
        worst = np.unravel_index(self._errors.argmax(), wrong.shape)
        return Difference(
            stage=stage,
            input=input_name,
            frame=frame,
            row=int(row),
            column=int(column),
            channel=self._channels[channel],
            gpu=self._gpu[first].item(),
            cpu=self._cpu[first].item(),
            count=int(wrong.sum()),
            worst=abs(self._gpu[worst].item() - self._cpu[worst].item()),
            worst_row=int(worst[0]),
            worst_column=int(worst[1]),
        )
