"""The base of a command's options, which the command line, Python and a suite all fill in."""

from typing import Annotated, Any, Self

from pydantic import PlainValidator

from emulator._base.errors import InputError
from emulator._base.fields import ConstraintError, Section
from emulator._base.option_values import Box, region_from, size_from, speed_from
from emulator._base.validation import validated_keys
from emulator._base.wording import option

SizeField = Annotated[tuple[int, int] | None, PlainValidator(size_from)]
RegionField = Annotated[Box | None, PlainValidator(region_from)]
SpeedField = Annotated[tuple[float, float] | None, PlainValidator(speed_from)]


class Options(Section):
    @classmethod
    def of(cls, arguments: dict[str, Any]) -> Self:
        """From those of a function's arguments, or of a table's keys, that are its own."""
        own = {name: value for name, value in arguments.items() if name in cls.model_fields}
        try:
            return validated_keys(cls, own)
        except ConstraintError as error:
            raise InputError(f"{option(error.key)} {error}.") from None
