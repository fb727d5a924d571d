"""The value that `statistics` and `histogram` measure in each pixel, which `of` chooses."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from emulator._base.arrays import Array
from emulator._base.errors import quoted
from emulator._base.fields import ConstraintError, StageName, buffer_or
from emulator._base.glsl_values import Constant
from emulator._stages.stage import FrameContext, Stage, StageContext, StageSection

_CHANNELS = ("red", "green", "blue")
_OF_CODES = ("max", "luma", *_CHANNELS)
_BUFFER_BITS = 16
_CHOICES = f'{", ".join(_OF_CODES)}, or the name of a "picture" buffer'


class MeasuringSection(StageSection):
    SINCE_FORMAT = 3

    of: Annotated[StageName, Field(description=_CHOICES), buffer_or(*_OF_CODES)] = "max"

    @property
    def writes_buffer(self) -> bool:
        return True

    def value_bits(self, context: StageContext) -> int:
        return context.input.bits if self.of in _OF_CODES else _BUFFER_BITS

    def buffers_read(self, context: StageContext) -> tuple[str, ...]:
        """Return the buffer that `of` names, if it names one, and refuse one that is unfit."""
        writer = context.others.get(self.of)
        is_picture = bool(writer and (buffer := writer.buffer) and buffer.grid is None)
        if self.of in _OF_CODES:
            if is_picture and "of" in self.model_fields_set:
                raise ConstraintError("of", f"is {self.of}, which also names a buffer. Rename that")
            return ()
        if writer is None or not is_picture:
            raise ConstraintError("of", f"is {quoted(self.of)}, but must be {_CHOICES}")
        if writer.input.span != context.others[context.name].input.span:
            raise ConstraintError(
                "of",
                f"names {self.of}, whose pixels are not this stage's, because RGBW pairs them in "
                "between. Put both stages on the same side of that",
            )
        return (self.of,)


@dataclass(frozen=True, eq=False)
class Measuring(Stage):
    NEEDS_GUARDS = False

    of: str

    def values(self, codes: Array, context: FrameContext) -> Array:
        """Return each pixel's value, as int64 of (rows, columns)."""
        if self.reads:
            return np.clip(context.buffers[self.of][..., 0], 0, 2**_BUFFER_BITS - 1)
        channels = [codes[..., index].astype(np.int64) for index in range(codes.shape[2])]
        if self.of == "luma":
            return (54 * channels[0] + 183 * channels[1] + 19 * channels[2]) >> 8
        return np.max(channels, axis=0) if self.of == "max" else channels[_CHANNELS.index(self.of)]


def value_constants(of: str) -> dict[str, Constant]:
    """Return the constants of shaders/stages/measured_value.glsl."""
    return {"OF": of if of in _OF_CODES else "buffer"}
