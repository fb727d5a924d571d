"""The base class of a command's options, and the kinds of field that several commands share."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import GetPydanticSchema, PlainValidator, ValidationInfo

from emulator._base.errors import InputError, quoted
from emulator._base.fields import ConstraintError, Section
from emulator._base.option_values import Box, region_from, size_from, speed_from
from emulator._base.validation import validated_keys
from emulator._base.wording import option


class Options(Section):
    """Options that are validated once and then frozen, whoever gave them."""

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        """Validate the values. A bad value or an unknown name raises `InputError`."""
        try:
            return validated_keys(cls, dict(values))
        except ConstraintError as error:
            raise InputError(f"{option(error.key)} {error}.") from None


def parsed_by(parse: Callable[[Any, str], Any]) -> GetPydanticSchema:
    """An annotation that leaves a field's validation to `parse(value, field_name)` alone.

    Unlike `PlainValidator`, it keeps pydantic from studying the field's type, which is slow for a
    type as large as a profile.
    """

    def validate(value: Any, info: ValidationInfo) -> Any:
        return parse(value, info.field_name or "")

    annotation = Annotated[Any, PlainValidator(validate)]
    return GetPydanticSchema(lambda _, handler: handler.generate_schema(annotation))


def path_from(value: Any, name: str) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{option(name)} is {quoted(value)}, but must be a file's name.")
    return Path(value)


def optional_path_from(value: Any, name: str) -> Path | None:
    return None if value is None else path_from(value, name)


def _limits_from(value: Any, name: str) -> Mapping[str, Any] | Path | None:
    return value if isinstance(value, Mapping) else optional_path_from(value, name)


AsGiven = parsed_by(lambda value, _: value)
"""Marks a field that is checked only when it is opened or loaded, such as a source or a profile."""

PathField = Annotated[Path, parsed_by(path_from)]
OptionalPathField = Annotated[Path | None, parsed_by(optional_path_from)]
LimitsField = Annotated[Mapping[str, Any] | Path | None, parsed_by(_limits_from)]
"""A file of limits, or its keys."""
SizeField = Annotated[tuple[int, int] | None, PlainValidator(size_from)]
RegionField = Annotated[Box | None, PlainValidator(region_from)]
SpeedField = Annotated[tuple[float, float] | None, PlainValidator(speed_from)]
