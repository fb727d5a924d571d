"""The sections and keys of a profile, with their defaults and ranges, and how they must fit."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from emulator._base.fields import (
    D65,
    SRGB_PRIMARIES,
    ConstraintError,
    Exponent,
    Number,
    PrimariesField,
    Section,
    Srgb,
    WhiteField,
    Whole,
    Word,
    check_gamut,
    number,
    whole,
)
from emulator._base.names import Inversion
from emulator._profile.contents import FileContents

FORMAT = 1

Mapping = Literal["shift", "linear", "binary", "toe", "centered", "toe-shoulder"]
Pattern = Literal[
    "truncate",
    "round",
    "block-2x2",
    "block-4x2",
    "hi-frc-plain",
    "hi-frc-conjugate",
    "hi-frc-alternate",
    "hi-frc-alternate-swapped",
    "hi-frc-checker",
    "bayer",
    "blue-noise",
    "bayer-static",
]

_File = Annotated[Path | None, Field(description="a file name in quotes")]
_Coefficient = Annotated[Number, Field(ge=-1e9, le=1e9)]
_Row = tuple[_Coefficient, _Coefficient, _Coefficient, _Coefficient]
_Contrast = Annotated[Number, Field(gt=1, le=1e12)]


class Input(Section):
    bits: Annotated[Whole, whole(6, 14)] = 8


class Gamma(Section):
    kind: Annotated[Literal["target", "table", "formula", "formula-shift"], Word] = "target"
    bits: Annotated[Whole | None, whole(6, 14)] = None
    target: Annotated[
        Exponent | Srgb, Field(description='an exponent from 0.5 to 5, or "srgb"')
    ] = 2.2
    file: _File = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.kind == "table" and self.file is None:
            raise ConstraintError("file", 'is missing; kind = "table" needs it')
        if self.kind != "table" and self.file is not None:
            raise ConstraintError("file", f'is read only by kind = "table", not "{self.kind}"')
        return self


class Matrix(Section):
    rows: Annotated[tuple[_Row, _Row, _Row], Field(description="three rows of four numbers")]
    fraction_bits: Annotated[Whole, whole(0, 24)] = 12


class Rgbw(Section):
    method: Annotated[Literal["luminance-ratio", "average"], Word] = "luminance-ratio"
    domain: Annotated[Literal["code", "linear"], Word] = "code"


class Expand(Section):
    mapping: Annotated[Mapping, Word] = "linear"
    bits: Annotated[Whole | None, whole(6, 16)] = None


class Frc(Section):
    pattern: Annotated[Pattern | None, Word] = None
    file: _File = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.pattern is None) == (self.file is None):
            raise ConstraintError("pattern", "or frc.file is needed, and not both")
        return self


class PanelSection(Section):
    bits: Annotated[Whole, whole(1, 16)]
    refresh_hz: Annotated[Number, number(1, 1000, "Hz")] = 60.0
    gamma: Annotated[
        Exponent | Srgb | Annotated[tuple[Exponent, ...], Field(min_length=3, max_length=4)],
        Field(description='an exponent from 0.5 to 5, a list of three or four, or "srgb"'),
    ] = 2.2
    curve_file: _File = None
    white_nits: Annotated[Number, number(0.01, 100000, "cd/m2")] = 250.0
    contrast: Annotated[
        _Contrast | Annotated[tuple[_Contrast, ...], Field(min_length=3, max_length=4)],
        Field(description="a ratio above 1 and up to 1e12, or a list of three or four"),
    ] = 1000.0
    primaries: PrimariesField = SRGB_PRIMARIES
    white: WhiteField = D65
    rise_ms: Annotated[Number, number(0, 1000, "ms")] = 0.0
    fall_ms: Annotated[Number, number(0, 1000, "ms")] = 0.0
    inversion: Annotated[Inversion, Word] = "dot"
    vcom_offset: Annotated[Number, number(-1, 1, "of full drive")] = 0.0
    row_coupling: Annotated[Number, number(0, 100)] = 0.0
    w_gain: Annotated[Number, number(0.1, 10, "times white")] = 1.0
    subpixels: Annotated[Literal["rgb", "bgr", "rgbw"], Word] = "rgb"

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_gamut(self.primaries, self.white)
        return self


class Profile(Section):
    """One panel, as `load_profile` returns it. Its attributes are the keys of the TOML file."""

    format: Annotated[
        Whole, Field(ge=1, le=FORMAT, description=f"{FORMAT}; a later one needs a later release")
    ] = FORMAT
    description: Annotated[str, Field(description="text in quotes")] = ""
    input: Input = Field(default_factory=Input)
    gamma: Gamma | None = None
    matrix: Matrix | None = None
    rgbw: Rgbw | None = None
    expand: Expand | None = None
    frc: Frc | None = None
    panel: PanelSection

    _name: str = PrivateAttr("profile")
    _files: tuple[Path, ...] = PrivateAttr(())
    _contents: FileContents = PrivateAttr(default_factory=FileContents)

    @property
    def name(self) -> str:
        """The bundled name, or the file's name without its suffix."""
        return self._name

    @model_validator(mode="after")
    def _check(self) -> Self:
        n, m, e, p = depths(self)
        if self.gamma and self.gamma.kind.startswith("formula") and (n, m) != (8, 10):
            raise ConstraintError(
                "gamma.kind", f"is a circuit for input.bits 8 and gamma.bits 10, not {n} and {m}"
            )
        if m < n:
            raise ConstraintError("gamma.bits", f"is {m}, but must be at least input.bits, {n}")
        if self.expand and self.expand.mapping == "shift" and e != m:
            raise ConstraintError(
                "expand.bits", f'is {e}, but mapping "shift" keeps the {m} it gets'
            )
        if self.expand and self.expand.mapping != "shift" and e <= m:
            raise ConstraintError(
                "expand.bits", f"is {e}, but must be more than the {m} that arrive"
            )
        if p > e:
            raise ConstraintError("panel.bits", f"is {p}, but must be at most the {e} that arrive")
        if p < e and self.frc is None:
            raise ConstraintError(
                "frc.pattern",
                f'is missing: {e} bits arrive at a {p}-bit panel. Add one, such as "truncate"',
            )
        if self.panel.subpixels == "rgbw" and self.rgbw is None:
            raise ConstraintError("panel.subpixels", 'is "rgbw", which needs an [rgbw] section')
        return self


def depths(profile: Profile) -> tuple[int, int, int, int]:
    """The bits at the input, after gamma, after expansion and at the panel: n, m, e and p."""
    n = m = profile.input.bits
    if profile.gamma:
        m = profile.gamma.bits or max(10, n)
    e = m
    if profile.expand:
        e = profile.expand.bits or (m if profile.expand.mapping == "shift" else m + 1)
    return n, m, e, profile.panel.bits
