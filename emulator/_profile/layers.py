"""Merges a profile's files and overrides. Each is a layer, and later layers win."""

import copy
import os
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from emulator._base.errors import InputError, quoted
from emulator._base.fields import ConstraintError
from emulator._base.wording import option
from emulator._panel.apertures import is_png_name
from emulator._panel.section import PanelSection
from emulator._profile.document import lower_keys
from emulator._profile.stages import TOP_KEYS, folded, pipeline_names, section_type, unlisted
from emulator._profile.supplied import stand_in
from emulator._stages.registry import CLASSIC_ORDER, stated_type


class Layers:
    """The keys of the layers that have been added so far, before they are validated."""

    def __init__(self) -> None:
        self._keys: dict[str, Any] = {}
        self.origins: dict[str, str] = {}
        """The label of the layer that gave each dotted key, for error messages."""
        self.may_have_lost_white = False
        """Whether the stages changed after panel.subpixels was last given. An inherited layout with
        W then gives way to RGB, if no stage makes W any more."""
        self.supplied: dict[Path, Any] = {}
        """A script's arrays and functions, by the file names that stand for them in the keys."""

    def copy(self) -> "Layers":
        other = Layers()
        vars(other).update({name: copy.copy(value) for name, value in vars(self).items()})
        return other

    @property
    def keys(self) -> dict[str, Any]:
        """The merged keys, without the inherited stages that the pipeline leaves out."""
        pipeline = self._keys.get("pipeline")
        return {
            name: value
            for name, value in self._keys.items()
            if pipeline is None or name in (*TOP_KEYS, *pipeline) or not isinstance(value, dict)
        }

    def add(self, layer: dict[str, Any], folder: Path, label: str) -> None:
        """Add a layer on top. Its file names are relative to `folder`, and errors cite `label`."""
        try:
            self._add(layer, folder, label)
        except ConstraintError as error:
            raise InputError(f"{label}: {error.key} {error}.") from None

    def _add(self, layer: dict[str, Any], folder: Path, label: str) -> None:
        keys = self._keys
        if "pipeline" in layer:
            keys["pipeline"], self.may_have_lost_white = pipeline_names(layer["pipeline"]), True
        for name, value in layer.items():
            self.origins[name] = label
            if _is_removal(value) and self._is_stage(name):
                self._remove(name)
            elif isinstance(value, dict):
                if "pipeline" in keys and name not in (*TOP_KEYS, *keys["pipeline"]):
                    inherited = keys[name] if isinstance(keys.get(name), dict) else {}
                    raise unlisted(name, inherited | value, keys["pipeline"])
                locate = partial(self._located, folder)
                keys[name] = _merged_section(name, keys.get(name), value, locate)
                self.origins.update({f"{name}.{key}": label for key in value})
            elif name != "pipeline":
                keys[name] = value
        if isinstance(layer.get("panel"), dict) and "subpixels" in layer["panel"]:
            self.may_have_lost_white = False

    def _located(self, folder: Path, value: Any, key: str) -> Any:
        """Make file names absolute, and give a stand-in name to a script's array or function."""
        if isinstance(value, dict):
            return {
                name: self._located(folder, each, f"{key}.{name}") for name, each in value.items()
            }
        if supplied := stand_in(value, key):
            self.supplied[supplied[0]] = supplied[1]
            return supplied[0]
        if not isinstance(value, str | os.PathLike):
            return value
        if "\0" in str(value):
            raise ConstraintError(key, f"is {quoted(value)}, not a file name")
        return (folder / os.path.expanduser(value)).absolute()  # noqa: PTH111

    def _is_stage(self, name: str) -> bool:
        known = (*CLASSIC_ORDER, *self._keys, *self._keys.get("pipeline", ()))
        return name in known and name not in TOP_KEYS

    def _remove(self, name: str) -> None:
        self._keys.pop(name, None)
        self.may_have_lost_white = True
        if "pipeline" in self._keys:
            self._keys["pipeline"] = tuple(each for each in self._keys["pipeline"] if each != name)


def nested(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Turn dotted keys into sections: {"frc.bits": 6} becomes {"frc": {"bits": 6}}."""
    layer: dict[str, Any] = {}
    for dotted, value in overrides.items():
        *sections, key = map(folded, dotted.split(".", 2))
        table = layer
        for depth, section in enumerate(sections, 1):
            if not isinstance(table := table.setdefault(section, {}), dict):
                raise InputError(
                    f"{'.'.join(sections[:depth])} is set to {quoted(table)}, so {dotted} "
                    "cannot be set too. Drop one."
                )
        if isinstance(value, dict):
            earlier = table[key] if isinstance(table.get(key), dict) else {}
            value = earlier | lower_keys(value, option("overrides"))
        table[key] = value
    return layer


def _is_removal(value: Any) -> bool:
    return value is False or value is None or (isinstance(value, str) and value == "none")


def _merged_section(
    name: str, earlier: Any, given: dict[str, Any], locate: Callable[[Any, str], Any]
) -> dict[str, Any]:
    inherited = dict(earlier) if isinstance(earlier, dict) else {}
    if stated_type(given) not in (None, stated_type(inherited) or name):
        inherited = {}  # The keys of another type would mean nothing.
    stage_schema = None if name in TOP_KEYS else section_type(name, inherited | given)
    schema = PanelSection if name == "panel" else stage_schema
    if schema is None:
        return inherited | given
    if rivals := [key for key in schema.RIVALS if key in given]:
        if len(rivals) > 1:
            raise ConstraintError(
                f"{name}.{rivals[0]}", f"and {name}.{rivals[1]} exclude each other"
            )
        inherited = {key: value for key, value in inherited.items() if key not in schema.RIVALS}
    files = [key for key in schema.FILE_KEYS if key in given and names_files(key, given[key])]
    given = {
        key: locate(value, f"{name}.{key}") if key in files else _plain(value)
        for key, value in given.items()
    }
    return stage_schema.inheriting(inherited, given) if stage_schema else inherited | given


def names_files(file_key: str, value: Any) -> bool:
    """Whether this value of a file key is a file name. `subpixels` may be a layout's name."""
    return file_key != "subpixels" or is_png_name(value)


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
