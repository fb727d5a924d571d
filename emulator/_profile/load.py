"""Finding a profile, and laying `extends` and overrides over one another."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from emulator._base import limits
from emulator._base.errors import InputError, quoted
from emulator._base.names import OPTIONAL_STAGES
from emulator._base.resources import ASSETS
from emulator._base.validation import suggestion, validated
from emulator._profile.contents import FileContents
from emulator._profile.document import lower_keys, read_document
from emulator._profile.schema import Profile, depths

ProfileName = str | os.PathLike[str]

_BUNDLED = ASSETS / "profiles"
_FILE_KEYS = (("gamma", "file"), ("frc", "file"), ("panel", "curve_file"))
_DISPLACES = {
    "frc.pattern": "file",
    "frc.file": "pattern",
    "panel.gamma": "curve_file",
    "panel.curve_file": "gamma",
}
"""Keys that are alternatives: giving one drops the other where it was inherited."""


def bundled_names() -> list[str]:
    return sorted(path.stem for path in _BUNDLED.glob("*.toml"))


def read_profile(name: ProfileName, overrides: Mapping[str, Any] | None = None) -> Profile:
    """The validated keys of a bundled profile or a file. Table files are not opened yet."""
    chain = _chain(_locate(name, Path(), ""))
    keys: dict[str, Any] = {}
    origins: dict[str, str] = {}
    top = chain[0][0]
    for path, document in reversed(chain):
        label = _label(path) if path == top else f"{_label(top)}, which extends {_label(path)}"
        _lay_over(keys, document, path.parent, label, origins)
    _lay_over(keys, _nested(overrides or {}), Path(), f"{_label(top)} with --set", origins)
    profile = validated(Profile, keys, lambda key: origins.get(key, _label(top)))
    tables = [keys[section].get(key) for section, key in _FILE_KEYS if section in keys]
    profile._name = top.stem
    profile._files = (*(path for path, _ in chain), *(Path(file) for file in tables if file))
    return profile


def profile_from_keys(keys: dict[str, Any], name: str, origin: str) -> Profile:
    profile = validated(Profile, keys, lambda _: origin)
    profile._name = name
    return profile


def profile_files(profile: Profile) -> tuple[Path, ...]:
    """Every file that the profile was made from, its own first."""
    return profile._files


def file_contents(profile: Profile) -> FileContents:
    return profile._contents


def profile_label(profile: Profile) -> str:
    return _label(profile._files[0]) if profile._files else f"profile {profile.name}"


def resolved_keys(profile: Profile) -> dict[str, Any]:
    """Every key in force, defaults too, as plain data. Files appear without their folders."""
    keys = profile.model_dump(mode="json", exclude_none=True)
    _, m, e, _ = depths(profile)
    if profile.gamma:
        keys["gamma"]["bits"] = m
        if profile.gamma.kind != "target":
            del keys["gamma"]["target"]
    if profile.expand:
        keys["expand"]["bits"] = e
    if profile.panel.curve_file:
        del keys["panel"]["gamma"]
    for section, key in _FILE_KEYS:
        if key in keys.get(section, {}):
            keys[section][key] = Path(keys[section][key]).name
    return keys


def _label(path: Path) -> str:
    return f"profile {path.stem}" if path.parent == _BUNDLED else str(path)


def _locate(name: ProfileName, folder: Path, context: str) -> Path:
    text, names = os.fspath(name), bundled_names()
    if isinstance(name, str) and text.lower() in names:
        return _BUNDLED / f"{text.lower()}.toml"
    for candidate in (text, f"{text}.toml"):
        if os.path.isfile(path := folder / os.path.expanduser(candidate)):  # noqa: PTH111, PTH113
            return path
    raise InputError(
        f"{context}there is no profile {text!r}: it is neither a file nor a bundled name. "
        f"{suggestion(text, names)}Bundled: {', '.join(names)}."
    )


def _chain(path: Path) -> list[tuple[Path, dict[str, Any]]]:
    """The profile and all that it extends, the profile first."""
    chain = [(path, read_document(path))]
    while (parent := chain[-1][1].pop("extends", None)) is not None:
        child = chain[-1][0]
        if not isinstance(parent, str):
            raise InputError(f"{child}: extends is {quoted(parent)}, but must be a name in quotes.")
        path = _locate(parent, child.parent, f"{child}: extends: ")
        if any(path.samefile(seen) for seen, _ in chain):
            circle = " -> ".join(str(seen) for seen, _ in chain)
            raise InputError(f"{child}: extends runs in a circle: {circle} -> {path}.")
        if len(chain) > limits.EXTENDS_DEPTH:
            raise InputError(
                f"{chain[0][0]}: extends goes deeper than the limit of {limits.EXTENDS_DEPTH}."
            )
        chain.append((path, read_document(path)))
    return chain


def _nested(overrides: Mapping[str, Any]) -> dict[str, Any]:
    layer: dict[str, Any] = {}
    for dotted, value in overrides.items():
        section, _, key = dotted.partition(".")
        given = layer.get(section, {})
        if key and not isinstance(given, dict):
            raise InputError(
                f"{section} is set to {quoted(given)}, so {dotted} cannot be set too. Drop one."
            )
        if key:
            layer[section] = given | {key: value}
        elif isinstance(given, dict) and isinstance(value, dict):
            layer[section] = given | value
        else:
            layer[section] = value
    return lower_keys(layer, "--set")


def _lay_over(
    keys: dict[str, Any], layer: dict[str, Any], folder: Path, label: str, origins: dict[str, str]
) -> None:
    for name, value in layer.items():
        origins[name] = label
        if name in (*OPTIONAL_STAGES, "frc") and (value is False or value in (None, "none")):
            keys.pop(name, None)
            if name == "rgbw":
                _drop_white_subpixel(keys, layer)
        elif isinstance(value, dict):
            inherited = keys[name] if isinstance(keys.get(name), dict) else {}
            keys[name] = _merged_section(name, inherited, value, folder, label)
            origins.update({f"{name}.{key}": label for key in value})
        else:
            keys[name] = value


def _drop_white_subpixel(keys: dict[str, Any], layer: dict[str, Any]) -> None:
    """An inherited layout with W goes with the stage that made W."""
    panel, given = keys.get("panel"), layer.get("panel")
    is_inherited = not (isinstance(given, dict) and "subpixels" in given)
    if is_inherited and isinstance(panel, dict) and str(panel.get("subpixels")).lower() == "rgbw":
        del panel["subpixels"]


def _merged_section(
    name: str, inherited: dict[str, Any], given: dict[str, Any], folder: Path, label: str
) -> dict[str, Any]:
    section = dict(given)
    for key, value in given.items():
        if (rival := _DISPLACES.get(f"{name}.{key}")) in given:
            raise InputError(f"{label}: {name}.{key} and {name}.{rival} exclude each other.")
        inherited.pop(rival or "", None)
        if (name, key) in _FILE_KEYS and isinstance(value, str | os.PathLike):
            if "\0" in str(value):
                raise InputError(f"{label}: {name}.{key} is {quoted(value)}, not a file name.")
            section[key] = (folder / os.path.expanduser(value)).absolute()  # noqa: PTH111
    if name == "gamma":
        if "file" in given or "target" in given:
            section.setdefault("kind", "table" if "file" in given else "target")
        if str(section.get("kind", "table")).lower() != "table":
            inherited.pop("file", None)
    return inherited | section
