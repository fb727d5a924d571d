"""The keys of a profile, with their defaults and ranges. Each stage has the schema of its own."""

from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import ConfigDict, Field, PrivateAttr, model_validator

from emulator._base.fields import (
    D65,
    SRGB_PRIMARIES,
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
from emulator._profile.provenance import Provenance
from emulator._profile.stages import stage_order, validated_stages
from emulator._stages.registry import CLASSIC_ORDER
from emulator._stages.stage import FileName, StageSection

FORMAT = 2

_Contrast = Annotated[Number, Field(gt=1, le=1e12)]


class Input(Section):
    bits: Annotated[Whole, whole(6, 14)] = 8


class PanelSection(Section):
    FILE_KEYS: ClassVar[tuple[str, ...]] = ("curve_file",)
    RIVALS: ClassVar[tuple[str, ...]] = ("gamma", "curve_file")

    bits: Annotated[Whole, whole(1, 16)]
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
