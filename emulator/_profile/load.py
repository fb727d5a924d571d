"""Finds a profile, and loads it with the profiles that it extends and with its overrides."""

import os
from collections.abc import Callable, Hashable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from emulator._base import limits
from emulator._base.errors import InputError, quoted
from emulator._base.resources import ASSETS
from emulator._base.validation import suggestion, validated
from emulator._base.wording import option
from emulator._panel.apertures import LAYOUTS_WITH_WHITE
from emulator._profile.document import lower_keys, read_document
from emulator._profile.layers import Layers, nested
from emulator._profile.provenance import Provenance
from emulator._profile.schema import Profile, makes_white, stage_sections

ProfileName = str | os.PathLike[str]
AnyProfile = ProfileName | Mapping[str, Any] | Profile

_BUNDLED = ASSETS / "profiles"


def bundled_names() -> list[str]:
    return list(_bundled_names())


@cache
def _bundled_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in _BUNDLED.glob("*.toml")))


def read_profile(
    given: AnyProfile,
    overrides: Mapping[str, Any] | None = None,
    allow_python: bool = False,
    set_by: str | None = None,
) -> Profile:
    """Return the validated profile. The tables and stage files that it names are not read yet.

    Errors blame the overrides on `set_by`, or by default on the option for them.
    """
    if isinstance(given, Profile):
        source = provenance(given).derived(allow_python)
        name, documents = given.name, given._documents
    else:
        source, name, documents = _read_layers(given, allow_python)
    layers = source.layers
    assert layers is not None
    set_by = set_by or option("overrides")
    layers.add(nested(overrides or {}), Path(), f"{source.label} with {set_by}")
    source.overridden = (*source.overridden, *(overrides or ()))
    profile = validated(Profile, layers.keys, source.origin)
    if (
        layers.may_have_lost_white
        and profile.panel.subpixels in LAYOUTS_WITH_WHITE
        and not makes_white(profile)
    ):
        panel = profile.panel.model_copy(update={"subpixels": "rgb"})
        profile = profile.model_copy(update={"panel": panel})
    profile._name, profile._provenance = name, source
    profile._documents = documents
    return profile


def _read_layers(
    given: ProfileName | Mapping[str, Any], allow_python: bool
) -> tuple[Provenance, str, tuple[Path, ...]]:
    """Return the profile's merged layers, its name, and the TOML files that hold its keys."""
    if isinstance(given, Mapping):
        top, name, own = "the profile", "profile", nested(lower_keys(given, "the profile"))
        parent = own.pop("extends", None)
        if not isinstance(parent, str | os.PathLike | None):
            raise InputError(f"{top}: extends is {quoted(parent)}, but must be a name or a path.")
        ancestry = [] if parent is None else _ancestry(_locate(parent, Path(), f"{top}: extends: "))
    else:
        ancestry, own = _ancestry(path := _locate(given, Path(), "")), {}
        top, name = _label(path), path.stem
    layers = Layers()
    for _, ancestor in ancestry if isinstance(given, Mapping) else ancestry[1:]:
        ancestor.pop("description", None)  # It describes the panel before it was changed.
    for path, document in reversed(ancestry):
        label = top if _label(path) == top else f"{top}, which extends {_label(path)}"
        layers.add(document, path.parent, label)
    layers.add(own, Path(), top)
    return Provenance(top, layers, allow_python), name, tuple(path for path, _ in ancestry)


def profile_from_keys(
    keys: dict[str, Any], name: str, origin: str, contents: Mapping[str, Any] | None = None
) -> Profile:
    """Validate keys that need no merging. `contents` stands in for the files of those names."""
    profile = validated(Profile, keys, lambda _: origin)
    given = {Path(file): content for file, content in (contents or {}).items()}
    profile._name, profile._provenance = name, Provenance(origin, given=given)
    return profile


def provenance(profile: Profile) -> Provenance:
    return profile._provenance


def full_description(profile: Profile) -> str:
    """Return the profile's description, followed by the keys that have been overridden."""
    overridden = dict.fromkeys(provenance(profile).overridden)
    if not (profile.description and overridden) or "description" in overridden:
        return profile.description
    return f"{profile.description.rstrip('.')} (changed: {', '.join(overridden)})"


def profile_files(profile: Profile) -> list[Path]:
    """List every file that the profile is made from, beginning with its own."""
    files = list(profile._documents)
    for section in stage_sections(profile).values():
        for value in filter(None, (getattr(section, key) for key in section.FILE_KEYS)):
            files += value.values() if isinstance(value, dict) else [value]
    files += [*profile.panel.files, *provenance(profile).read_files()]
    return [each for each in dict.fromkeys(files) if provenance(profile).supplied(each) is None]


def is_bundled(path: Path) -> bool:
    return path.parent == _BUNDLED


def _label(path: Path) -> str:
    return f"profile {path.stem}" if is_bundled(path) else str(path)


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


def _ancestry(path: Path) -> list[tuple[Path, dict[str, Any]]]:
    """Read the profile and every profile that it extends, beginning with the profile itself."""
    ancestry = [(path, read_document(path))]
    while (parent := ancestry[-1][1].pop("extends", None)) is not None:
        child = ancestry[-1][0]
        if not isinstance(parent, str):
            raise InputError(f"{child}: extends is {quoted(parent)}, but must be a name in quotes.")
        path = _locate(parent, child.parent, f"{child}: extends: ")
        if any(path.samefile(seen) for seen, _ in ancestry):
            circle = " -> ".join(str(seen) for seen, _ in ancestry)
            raise InputError(f"{child}: extends runs in a circle: {circle} -> {path}.")
        if len(ancestry) > limits.EXTENDS_DEPTH:
            raise InputError(
                f"{ancestry[0][0]}: extends goes deeper than the limit of {limits.EXTENDS_DEPTH}."
            )
        ancestry.append((path, read_document(path)))
    return ancestry


def read_file(
    profile: Profile,
    section: str,
    key: str,
    reader: Callable[..., Any],
    path: Path,
    *more: Hashable,
) -> Any:
    """Read the file that `section.key` names, or take the array that a script gave in its place."""
    try:
        if (supplied := provenance(profile).supplied(path)) is not None:
            from emulator._profile.supplied_tables import SUPPLIED_READERS

            return SUPPLIED_READERS[reader](supplied, *more)
        return provenance(profile).content(reader, path, *more)
    except InputError as error:
        raise InputError(f"{provenance(profile).label}: {section}.{key}: {error}") from error
