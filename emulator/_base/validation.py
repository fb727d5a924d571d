"""Turning pydantic's errors into one sentence that names the file, the key and what is allowed."""

import difflib
from collections.abc import Callable, Iterator
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from emulator._base.errors import InputError, quoted
from emulator._base.fields import ConstraintError

_Model = TypeVar("_Model", bound=BaseModel)


def validated(model: type[_Model], keys: dict[str, Any], origin: Callable[[str], str]) -> _Model:
    """Validate `keys` as a model, or raise an `InputError`.

    `origin` takes a dotted key, and returns the name of the file or option that set it.
    """
    try:
        return validated_keys(model, keys)
    except ConstraintError as error:
        raise InputError(f"{origin(error.key)}: {error.key} {error}.") from None


def validated_part(model: type[_Model], keys: dict[str, Any], section: str) -> _Model:
    """Validate one section from inside the validator of a larger model."""
    with ConstraintError.within(section):
        return validated_keys(model, keys)


def validated_keys(model: type[_Model], keys: dict[str, Any]) -> _Model:
    """Validate `keys` as a model, or raise a `ConstraintError` for the first wrong key."""
    try:
        return model.model_validate(keys)
    except ValidationError as failure:
        # A misspelt key is reported as both unknown and missing. "Unknown" is the useful one.
        error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
        path = [str(part) for part in error["loc"]]
        if isinstance(cause := error.get("ctx", {}).get("error"), InputError):
            raise cause from None
        if isinstance(cause, ConstraintError):
            raise ConstraintError(".".join([*path, cause.key]), str(cause)) from None
        raise ConstraintError(*_explain(model, keys, path)) from None


def suggestion(word: str, choices: list[str]) -> str:
    """Return "Did you mean ...? " if one of the choices is close to `word`, or else ""."""
    close = difflib.get_close_matches(word[:100], choices, 1)
    return f"Did you mean {close[0]}? " if close else ""


def _explain(model: type[BaseModel], keys: dict[str, Any], path: list[str]) -> tuple[str, str]:
    """Return the dotted key at `path`, and what is wrong with it."""
    fields = {field.alias or key: field for key, field in model.model_fields.items()}
    name, known = path[0], list(fields)
    if name == "pipeline" and name not in known:
        return name, "must stand at the top of the file, above every [section]"
    if name not in known:
        return name, f"is not a known key. {suggestion(name, known)}Keys here: {', '.join(known)}"
    field = fields[name]
    section = next(filter(_is_model, _members(field.annotation)), None)
    if section and len(path) > 1:
        key, problem = _explain(section, keys[name], path[1:])
        return f"{name}.{key}", problem
    wanted = f"a [{name}] section" if section else _wanted(field)
    if name not in keys:
        return name, f"is missing; it must be {wanted}"
    return name, f"is {quoted(keys[name])}, but must be {wanted}"


def _wanted(field: FieldInfo) -> str:
    literals = [kind for kind in _members(field.annotation) if get_origin(kind) is Literal]
    return field.description or f"one of {', '.join(get_args(literals[0]))}"


def _members(annotation: Any) -> Iterator[Any]:
    yield annotation
    yield from get_args(annotation)


def _is_model(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, BaseModel)
