"""The top-level keys of a profile. The panel and each type of stage define their own keys."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import ConfigDict, Field, PrivateAttr, model_validator

from emulator._base.fields import Section, Whole, whole
from emulator._panel.section import PanelSection
from emulator._profile.provenance import Provenance
from emulator._profile.stages import stage_order, validated_stages
from emulator._stages.registry import CLASSIC_ORDER
from emulator._stages.stage import StageSection

FORMAT = 3


class Input(Section):
    bits: Annotated[Whole, whole(6, 14)] = 8


class Profile(Section):
    """One panel, as `load_profile` returns it. Its attributes are the keys of the TOML file."""

    model_config = ConfigDict(extra="allow")  # The extra keys are the stages' sections.

    format: Annotated[
        Whole, Field(ge=1, le=FORMAT, description="1, 2 or 3; a later one needs a later release")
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
        """Return a stage's section by its name, or None for a classic stage that is absent."""
        if name in CLASSIC_ORDER:
            return (self.model_extra or {}).get(name)
        return super().__getattr__(name)  # type: ignore[misc]

    @model_validator(mode="before")
    @classmethod
    def _with_stages(cls, keys: Any) -> Any:
        if not isinstance(keys, dict):
            return keys
        if isinstance(keys.get("format"), int) and keys["format"] > FORMAT:
            # Report only the later format, since it explains any other key that we do not know.
            return {"format": keys["format"]}
        return validated_stages(keys)


def stage_sections(profile: Profile) -> dict[str, StageSection]:
    """Return the stages' sections by name, in the order in which they run."""
    sections = profile.model_extra or {}
    return {name: sections[name] for name in stage_order(profile.pipeline, sections)}


def makes_white(profile: Profile) -> bool:
    return any(section.makes_white for section in stage_sections(profile).values())


def needs_format_3(profile: Profile) -> bool:
    return any(each.needs_format_3 for each in (profile.panel, *stage_sections(profile).values()))


def format_with_pipeline(profile: Profile) -> int:
    """Return the format in which to write this profile, if it is not written in format 1."""
    return 3 if needs_format_3(profile) else 2
