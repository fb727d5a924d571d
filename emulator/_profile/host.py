"""The monitor that the emulated light is shown on."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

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
    Word,
    check_gamut,
)
from emulator._base.validation import validated

NITS = (1, 100000)
NitsWord = Literal["auto", "own"]


class Host(Section):
    primaries: PrimariesField = SRGB_PRIMARIES
    white: WhiteField = D65
    gamma: Annotated[
        Annotated[Number, Field(ge=1, le=3)] | Srgb,
        Field(description='an exponent from 1 to 3, or "srgb"'),
    ] = 2.2
    nits: Annotated[
        Annotated[Number, Field(ge=NITS[0], le=NITS[1])] | Annotated[NitsWord, Word] | None,
        Field(description='a number from {} to {} cd/m2, "auto" or "own"'.format(*NITS)),
    ] = None
    """The luminance of the monitor's white.

    "auto" is the lowest at which no panel on show is too bright. With "own", each panel's white is
    shown as full white. None means "own", except in a window with two sides, where it means "auto".
    """
    bits: Annotated[Whole, Field(ge=8, le=10, multiple_of=2, description="8 or 10")] = 8

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_gamut(self.primaries, self.white)
        return self

    def with_nits(self, nits: float | NitsWord | None) -> Self:
        return self.model_copy(update={"nits": nits})


def make_host(keys: Mapping[str, Any] | None = None) -> Host:
    return validated(Host, dict(keys or {}), lambda _: "host")
