"""The keys of a profile, with their defaults and ranges. Each stage has the schema of its own."""

import os
import re
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self, get_args

from pydantic import BeforeValidator, ConfigDict, Field, PrivateAttr, model_validator

from emulator._base import limits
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
from emulator._base.names import INVERSIONS, Inversion
from emulator._panel.inversion import MAX_TILE_SIDE, SCHEMES, SignTile, as_sign_tile
from emulator._profile.provenance import Provenance
from emulator._profile.stages import stage_order, validated_stages
from emulator._stages.registry import CLASSIC_ORDER
from emulator._stages.stage import FileName, StageSection

FORMAT = 2

_Contrast = Annotated[Number, Field(gt=1, le=1e12)]


_Depth = Annotated[Whole, whole(1, 16)]
_Side = Annotated[Whole, whole(1, limits.PICTURE_SIDE)]

Layout = Literal["rgb", "bgr", "rgbw", "rwbg", "triangle", "rgb-vertical"]
LAYOUTS_WITH_WHITE = ("rgbw", "rwbg")


def _as_depths(value: Any) -> Any:
    """5-6-5 may be typed as it is printed. Three equal depths are one."""
    if isinstance(value, str) and re.fullmatch(r"\d+([-:,] ?\d+){2}", value.strip()):
        value = [int(word) for word in re.findall(r"\d+", value)]
    if isinstance(value, list | tuple) and len(value) == 3 and value[0] == value[1] == value[2]:
        return value[0]
    return value


def _as_size(value: Any) -> Any:
    return re.split(r"\s*[xX×,]\s*", value.strip()) if isinstance(value, str) else value


def is_png_name(value: Any) -> bool:
    return isinstance(value, str | os.PathLike) and str(value).lower().endswith(".png")


def _as_png_name(value: Any) -> Any:
    if not is_png_name(value):
        raise ValueError("not a PNG's name")
    return value


class Input(Section):
    bits: Annotated[Whole, whole(6, 14)] = 8


class PanelSection(Section):
    FILE_KEYS: ClassVar[tuple[str, ...]] = ("curve_file", "subpixels")
    """`subpixels` is one only where it names a PNG."""
    RIVALS: ClassVar[tuple[str, ...]] = ("gamma", "curve_file")

    bits: Annotated[
        _Depth | tuple[_Depth, _Depth, _Depth],
        BeforeValidator(_as_depths),
        Field(description="a whole number from 1 to 16, or three such as [5, 6, 5]"),
    ]
    size: Annotated[
        tuple[_Side, _Side] | None,
        BeforeValidator(_as_size),
        Field(description=f"[width, height], each from 1 to {limits.PICTURE_SIDE}"),
    ] = None
    refresh_hz: Annotated[Number, number(1, 1000, "Hz")] = 60.0
    gamma: Annotated[
        Exponent | Srgb | Annotated[tuple[Exponent, ...], Field(min_length=3, max_length=4)],
        Field(description='an exponent from 0.5 to 5, a list of three or four, or "srgb"'),
    ] = 2.2
    curve_file: FileName = None
    white_nits: Annotated[Number, number(0.01, 100000, "cd/m2")] = 250.0
    contrast: Annotated[
        _Contrast | Annotated[tuple[_Contrast, ...], Field(min_length=3, max_length=4)],
        Field(description="a ratio above 1 and up to 1e12, or a list of three or four"),
    ] = 1000.0
    primaries: PrimariesField = SRGB_PRIMARIES
    white: WhiteField = D65
    rise_ms: Annotated[Number, number(0, 1000, "ms")] = 0.0
    fall_ms: Annotated[Number, number(0, 1000, "ms")] = 0.0
    inversion: Annotated[
        Annotated[Inversion, Word] | Annotated[SignTile, BeforeValidator(as_sign_tile)],
        Field(
            description=f'one of {", ".join(SCHEMES)}, or a tile such as ["+-", "-+"] '
            f"of up to {MAX_TILE_SIDE} signs a side"
        ),
    ] = "dot"
    vcom_offset: Annotated[Number, number(-1, 1, "of full drive")] = 0.0
    row_coupling: Annotated[Number, number(0, 100)] = 0.0
    w_gain: Annotated[Number, number(0.1, 10, "times white")] = 1.0
    subpixels: Annotated[
        Annotated[Layout, Word] | Annotated[Path, BeforeValidator(_as_png_name)],
        Field(description=f"one of {', '.join(get_args(Layout))}, or the name of a .png file"),
    ] = "rgb"

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_gamut(self.primaries, self.white)
        if self.size and self.size[0] * self.size[1] > limits.PICTURE_PIXELS:
            raise ConstraintError("size", f"is past the limit of {limits.PICTURE_PIXELS:,} pixels")
        return self

    @property
    def depths(self) -> tuple[int, ...]:
        """Of R, G and B."""
        return self.bits if isinstance(self.bits, tuple) else (self.bits,) * 3

    @property
    def fits_format_1(self) -> bool:
        is_plain = isinstance(self.bits, int) and self.size is None
        return (
            is_plain and self.inversion in INVERSIONS and self.subpixels in ("rgb", "bgr", "rgbw")
        )

    @property
    def files(self) -> list[Path]:
        return [each for each in (self.curve_file, self.subpixels) if isinstance(each, Path)]


class Profile(Section):
    """One panel, as `load_profile` returns it. Its attributes are the keys of the TOML file."""

    model_config = ConfigDict(extra="allow")  # The stages.

    format: Annotated[
        Whole, Field(ge=1, le=FORMAT, description="1 or 2; a later one needs a later release")
    ] = 1
    description: Annotated[str, Field(description="text in quotes")] = ""
    pipeline: tuple[str, ...] | None = None
    input: Input = Field(default_factory=Input)
    panel: PanelSection

    _name: str = PrivateAttr("profile")
    _documents: tuple[Path, ...] = PrivateAttr(())
    _provenance: Provenance = PrivateAttr(default_factory=Provenance)

    @property
    def name(self) -> str:
        """The bundled name, or the file's name without its suffix."""
        return self._name

    def __getattr__(self, name: str) -> Any:
        """A stage's section. That of a classic stage is None where the profile has none."""
        if name in CLASSIC_ORDER:
            return (self.model_extra or {}).get(name)
        return super().__getattr__(name)  # type: ignore[misc]

    @model_validator(mode="before")
    @classmethod
    def _with_stages(cls, keys: Any) -> Any:
        if not isinstance(keys, dict):
            return keys
        if isinstance(keys.get("format"), int) and keys["format"] > FORMAT:
            return {"format": keys["format"]}  # That is the cause of whatever else is unknown.
        return validated_stages(keys)


def stage_sections(profile: Profile) -> dict[str, StageSection]:
    """By name, in the order in which they run."""
    sections = profile.model_extra or {}
    return {name: sections[name] for name in stage_order(profile.pipeline, sections)}


def makes_white(profile: Profile) -> bool:
    return any(section.makes_white for section in stage_sections(profile).values())
