"""Lists every key of a profile with the value that is in force."""

from pathlib import Path
from typing import Any

from emulator._profile.compiled import CompiledProfile
from emulator._profile.schema import format_with_pipeline
from emulator._stages.registry import stated_type


def resolved_keys(compiled: CompiledProfile) -> dict[str, Any]:
    """Return every key as plain data, defaults included. File names lose their folders."""
    profile = compiled.profile
    keys = profile.model_dump(
        mode="json", include={"description", "pipeline", "input"}, exclude_none=True
    )
    for stage in compiled.pipeline.stages:
        section = stage.section
        own = section.keys_in_force(stage.output)
        del own["type"]
        if (stated_type(own) or stage.name) != section.TYPE:
            own = {"type": section.TYPE} | own
        keys[stage.name] = _without_folders(own, section.FILE_KEYS)
    panel = profile.panel.model_dump(mode="json", exclude_none=True)
    if profile.panel.curve_file:
        del panel["gamma"]
    keys["panel"] = _without_folders(panel, profile.panel.FILE_KEYS)
    return {"format": 1 if compiled.fits_format_1 else format_with_pipeline(profile)} | keys


def _without_folders(keys: dict[str, Any], file_keys: tuple[str, ...]) -> dict[str, Any]:
    def name(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: name(each) for key, each in value.items()}
        return Path(value).name

    return {key: name(value) if key in file_keys else value for key, value in keys.items()}
