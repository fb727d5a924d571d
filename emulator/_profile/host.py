"""The monitor that the emulated light is shown on."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from emulator._base.fields import (
    D65,
    SRGB_PRIMARIES,
    Number,
    PrimariesField,
    Section,
    Srgb,
    WhiteField,
    Whole,
    check_gamut,
    number,
)
from emulator._base.validation import validated


class Host(Section):
    primaries: PrimariesField = SRGB_PRIMARIES
    white: WhiteField = D65
    gamma: Annotated[
        Annotated[Number, Field(ge=1, le=3)] | Srgb,
        Field(description='an exponent from 1 to 3, or "srgb"'),
    ] = 2.2
    nits: Annotated[Number | None, number(1, 100000, "cd/m2")] = None
    """The luminance of the monitor's white. If None, the panel's white is shown as full white."""
    bits: Annotated[Whole, Field(ge=8, le=10, multiple_of=2, description="8 or 10")] = 8

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_gamut(self.primaries, self.white)
        return self


def make_host(keys: Mapping[str, Any] | None = None) -> Host:
    return validated(Host, dict(keys or {}), lambda _: "host")
