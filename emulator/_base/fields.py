"""The types of the values in a profile, as pydantic validates them.

A field's description is used in error messages, where it follows the words "must be".
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field
from pydantic_core import to_jsonable_python

Xy = tuple[float, float]
"""A CIE 1931 chromaticity."""
Primaries = tuple[Xy, Xy, Xy]

SRGB_PRIMARIES: Primaries = ((0.64, 0.33), (0.30, 0.60), (0.15, 0.06))
D65: Xy = (0.3127, 0.3290)


NAME = re.compile("[a-z][a-z0-9_]*")
"""The pattern that the name of a stage, a param or a table must match."""


class Section(BaseModel):
    """The base of every validated model. It is frozen, and refuses unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @property
    def needs_format_3(self) -> bool:
        """Whether the section uses something that profile format 2 did not have."""
        fields = type(self).model_fields.items()
        return any(f.exclude_if and not f.exclude_if(getattr(self, key)) for key, f in fields)

    def keys_left_out(self) -> dict[str, Any]:
        """Return, as plain data, the keys of format 3 that a dump omits at their default."""
        return {
            key: to_jsonable_python(getattr(self, key))
            for key, field in type(self).model_fields.items()
            if field.exclude_if and field.exclude_if(getattr(self, key))
        }


def since_format_3(default: Any) -> Any:
    """Return the default of a key that profile format 2 did not have.

    The key is written out only if it has another value. So the manifest of a profile that does
    not use it stays in the older format, for the programs that read that.
    """
    return Field(default, exclude_if=lambda value: value == default)


class ConstraintError(ValueError):
    """The value of `key` is wrong, often because it conflicts with another key.

    The message continues a sentence that begins with the key, as in "is 0, but must be ...".
    """

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(problem)
        self.key = key

    @staticmethod
    @contextmanager
    def within(section: str) -> Iterator[None]:
        """Prefix the key of any error from this block with the name of its section."""
        try:
            yield
        except ConstraintError as error:
            raise ConstraintError(f"{section}.{error.key}".rstrip("."), str(error)) from None


def _as_number(value: Any) -> Any:
    """Accept a decimal comma, and refuse true and false, which pydantic would take for numbers."""
    if isinstance(value, bool):
        raise ValueError("not a number")
    if isinstance(value, str) and len(value.partition(",")[2]) != 3:  # "1,000" stays an error.
        return value.replace(",", ".")
    return value


def as_size(value: Any) -> Any:
    """Accept two numbers as a shell passes them, such as 16x9."""
    return re.split(r"\s*[xX×,]\s*", value.strip()) if isinstance(value, str) else value


def as_name(value: Any) -> Any:
    """Spell a stage's name as the loader does, so that " Zone-Levels" means "zone_levels"."""
    return value.strip().lower().replace("-", "_") if isinstance(value, str) else value


def as_word(value: Any) -> Any:
    """Normalise a keyword, so that " Side_By_Side" means "side-by-side"."""
    return value.strip().lower().replace("_", "-") if isinstance(value, str) else value


Whole = Annotated[int, BeforeValidator(_as_number)]
Number = Annotated[float, BeforeValidator(_as_number)]
Flag = Annotated[bool, Field(description="true or false")]
FileName = Annotated[Path | None, Field(description="a file name in quotes")]
Word = BeforeValidator(as_word)
StageName = Annotated[str, BeforeValidator(as_name)]
Exponent = Annotated[Number, Field(ge=0.5, le=5)]
Srgb = Annotated[Literal["srgb"], Word]

_Coordinate = Annotated[Number, Field(ge=0, le=1)]
_Xy = tuple[_Coordinate, Annotated[Number, Field(ge=0.001, le=1)]]
WhiteField = Annotated[_Xy, Field(description="[x, y], each between 0 and 1")]
PrimariesField = Annotated[
    tuple[_Xy, _Xy, _Xy], Field(description="three [x, y] pairs for R, G and B, between 0 and 1")
]


def whole(low: int, high: int) -> Any:
    return Field(ge=low, le=high, description=f"a whole number from {low} to {high}")


def at_least(low: int) -> Any:
    return Field(ge=low, description=f"a whole number from {low} up")


def number(low: float, high: float, unit: str = "") -> Any:
    return Field(ge=low, le=high, description=f"a number from {low:g} to {high:g} {unit}".strip())


def buffer_or(*words: str) -> Any:
    """Mark a key whose value is a buffer's name or one of the words, so that it gets a menu."""
    return Field(json_schema_extra={"buffer_or": list(words)})


@lru_cache(64)  # Every profile and every host is checked, and nearly all have the same colours.
def check_gamut(primaries: Primaries, white: Xy) -> None:
    """Refuse primaries that form no triangle, and a white point that lies outside it."""
    corners = np.vstack([np.transpose(primaries), np.ones(3)])
    if abs(np.linalg.det(corners)) < 1e-3:
        raise ConstraintError("primaries", "lie on one line; they must span a triangle")
    if (np.linalg.solve(corners, [*white, 1]) <= 1e-4).any():
        raise ConstraintError(
            "white", f"is {list(white)}, but must lie inside the primaries' triangle"
        )
