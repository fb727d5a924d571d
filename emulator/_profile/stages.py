"""Which sections of a profile are stages, of which type, and in what order."""

from typing import Any

from emulator._base import limits
from emulator._base.errors import quoted
from emulator._base.fields import NAME, ConstraintError, as_name
from emulator._base.validation import suggestion, validated_part
from emulator._stages.registry import CLASSIC_ORDER, TYPES, stated_type
from emulator._stages.stage import StageSection

TOP_KEYS = ("format", "description", "extends", "input", "pipeline", "panel")
_RESERVED = (*TOP_KEYS, "drive", "light", "screen", "stimulus")


def folded(name: str) -> str:
    """Return a key in the loader's spelling: lower case, and with `_` for `-`."""
    return str(as_name(name))


def pipeline_names(value: Any) -> tuple[str, ...]:
    """Validate the `pipeline` key. It is a list, or text such as a,b or [a,b] from a shell."""
    if isinstance(value, str):
        value = [word.strip(" '\"") for word in value.strip("[] ").split(",")]
    if not isinstance(value, list | tuple) or not all(isinstance(name, str) for name in value):
        raise ConstraintError("pipeline", f"is {quoted(value)}, but must be a list of names")
    if len(value) > limits.PIPELINE_STAGES:
        raise ConstraintError("pipeline", f"is past the limit of {limits.PIPELINE_STAGES} stages")
    names = tuple(map(folded, value))
    for index, name in enumerate(names):
        if name in _RESERVED:
            raise ConstraintError("pipeline", f"lists {name}, which has a meaning of its own")
        if not NAME.fullmatch(name):
            raise ConstraintError(
                "pipeline", f"lists {quoted(name)}, but a name must be like {NAME.pattern}"
            )
        if name in names[:index]:
            raise ConstraintError(
                "pipeline", f"lists {name} twice. Give the second a name of its own, and a type"
            )
    return names


def section_type(name: str, keys: dict[str, Any]) -> type[StageSection] | None:
    return TYPES.get(stated_type(keys) or name)


def stage_order(pipeline: tuple[str, ...] | None, sections: dict[str, Any]) -> list[str]:
    if pipeline is not None:
        return list(pipeline)
    return [name for name in CLASSIC_ORDER if sections.get(name) is not None]


def validated_stages(keys: dict[str, Any]) -> dict[str, Any]:
    """Return a profile's keys, with each stage's section validated by the schema of its type."""
    listed = keys.get("pipeline")
    pipeline = None if listed is None else pipeline_names(listed)
    order = stage_order(pipeline, keys)
    for name, value in keys.items():
        if name not in (*TOP_KEYS, *order) and not (value is None and name in CLASSIC_ORDER):
            raise unlisted(name, value, pipeline)
    stages = {name: _validated(name, keys.get(name)) for name in order}
    return {key: keys[key] for key in keys if key in TOP_KEYS} | {"pipeline": pipeline} | stages


def unlisted(name: str, value: Any, pipeline: tuple[str, ...] | None) -> ConstraintError:
    """Return the error for a top-level key that is neither known nor a stage of the pipeline."""
    is_stage = isinstance(value, dict) and (name in TYPES or stated_type(value))
    if is_stage and pipeline is None:
        return ConstraintError(
            name, f'needs a place among the stages: add pipeline = ["{name}", ...] at the top'
        )
    if is_stage:
        return ConstraintError(name, f"is not in the pipeline ({', '.join(pipeline or ())})")
    known = [*TOP_KEYS, *(CLASSIC_ORDER if pipeline is None else pipeline)]
    return ConstraintError(
        name, f"is not a known key. {suggestion(name, known)}Keys here: {', '.join(known)}"
    )


def _validated(name: str, keys: Any) -> StageSection:
    if isinstance(keys, StageSection):
        return keys
    if keys is None:
        more = ", though it may be empty" if name in TYPES else ""
        raise ConstraintError("pipeline", f"lists {name}, which needs a [{name}] section{more}")
    if not isinstance(keys, dict):
        raise ConstraintError(name, f"is {quoted(keys)}, but must be a [{name}] section")
    if (schema := section_type(name, keys)) is None:
        given = f"is {quoted(keys['type'])}" if "type" in keys else "is missing"
        raise ConstraintError(
            f"{name}.type",
            f"{given}; it must be one of {', '.join(TYPES)}. "
            "A stage of your own needs only glsl or python",
        )
    return validated_part(schema, keys | {"type": schema.TYPE}, name)
