"""Describes each key of a profile as a knob of the tuning panel, using only the key's schema."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

import numpy as np

from emulator._base.fields import Section
from emulator._profile.compiled import CompiledProfile
from emulator._stages.stage import StageSection

Schema = dict[str, Any]
"""The JSON Schema of one key."""

FormKind = Literal["word", "flag", "numbers", "text", "toml"]
"""A word is chosen from a menu, a flag is ticked, numbers have sliders, and the rest is typed."""

_WIDEST_RANGE = 1e6
_MAX_SLIDERS = 16
_MOST_PULSES = 64
"""The pulses a frame at the end of the slider. More can be typed."""


@dataclass(frozen=True)
class Slider:
    low: float
    high: float
    is_whole: bool
    step: float | None = None
    """If it is given, the slider offers only multiples of it."""
    reason: str = ""
    """Why the slider ends short of the key's own range, if it does."""

    @classmethod
    def of(cls, schema: Schema, around: float) -> "Slider":
        """Take the range from a schema. A key with no useful range gets one around its value."""
        low = schema.get("ge", schema.get("gt", -np.inf) + 1e-3)
        high, is_whole = schema.get("le", np.inf), schema["type"] == "integer"
        if "gt" in schema and high == np.inf:  # It is a weight, for which only ratios matter.
            high = max(2 * around, 1)
        if low <= 0 and high - low > _WIDEST_RANGE:
            reach = max(2 * abs(around), 16 if is_whole else 2)
            low, high = max(low, -reach), min(high, reach)
        high = min(high, max(_WIDEST_RANGE * max(low, 1), around))
        return cls(low, high, is_whole, schema.get("multipleOf"))


@dataclass(frozen=True)
class Form:
    """One way to give a key's value. For example, a gamma is a number, three numbers or a word."""

    label: str
    kind: FormKind
    schema: Schema

    def fits(self, value: Any) -> bool:
        match self.kind:
            case "word":
                return bool(value == self.label)
            case "flag":
                return isinstance(value, bool)
            case "text":
                return isinstance(value, str)
            case "numbers":
                return _is_numbers(value) and np.ndim(value) == len(self._shape)
        return isinstance(value, list)

    def starting_from(self, value: Any) -> Any:
        """Convert a value to this form as nearly as possible. Return None if it must be typed."""
        if self.kind != "numbers":
            return self.label if self.kind == "word" else None
        leaf = self._leaf((0,) * len(self._shape))
        near = np.ravel(value)[0] if _is_numbers(value) else _plausible(leaf)
        return np.full(self._shape, near, int if leaf["type"] == "integer" else float).tolist()

    def slider(self, index: tuple[int, ...], around: float) -> Slider:
        return Slider.of(self._leaf(index), around)

    @property
    def _shape(self) -> tuple[int, ...]:
        return _shape(self.schema) or ()

    def _leaf(self, index: tuple[int, ...]) -> Schema:
        """Return the schema of the number at `index` in an array."""
        schema = self.schema
        for each in index:
            schema = schema["prefixItems"][each] if "prefixItems" in schema else schema["items"]
        return schema


@dataclass(frozen=True)
class Knob:
    key: str
    """The key as `--set` takes it, such as "panel.gamma"."""
    value: Any
    """The current value, or None if the key is not set."""
    forms: tuple[Form, ...]
    description: str

    @property
    def form(self) -> Form | None:
        """The form that the current value has."""
        return next((form for form in self.forms if form.fits(self.value)), None)


def knobs(compiled: CompiledProfile) -> dict[str, list[Knob]]:
    """Return the knobs of each section, in the order of the signal path."""
    profile, pipeline = compiled.profile, compiled.pipeline
    sections: dict[str, tuple[Section, dict[str, Any]]] = {
        "input": (profile.input, {}),
        **{s.name: (s.section, s.section.keys_in_force(s.output)) for s in pipeline.stages},
        "panel": (profile.panel, {}),
    }
    found = {
        name: [*_knobs_of(name, section, in_force, [n for n in pipeline.writers if n != name])]
        for name, (section, in_force) in sections.items()
    }
    found["panel"] = [_for_pulses(knob, profile.panel.refresh_hz) for knob in found["panel"]]
    order = Form("list", "toml", {})
    found["input"].insert(0, Knob("pipeline", [*pipeline.names], (order,), "the stages, in order"))
    return found


def _for_pulses(knob: Knob, refresh_hz: float) -> Knob:
    """Give the two keys of pulsed light sliders that cover their useful and valid values."""
    if knob.key == "panel.duty":
        schema = {"ge": 0.01, "le": 1}
    elif knob.key == "panel.pwm_hz":
        highest = refresh_hz * _MOST_PULSES
        schema = {"ge": refresh_hz, "le": highest, "multipleOf": refresh_hz}
        knob = replace(knob, value=knob.value or refresh_hz)
    else:
        return knob
    return replace(knob, forms=_forms({"type": "number", **schema}))


def _knobs_of(
    name: str, section: Section, in_force: dict[str, Any], buffers: list[str]
) -> Iterator[Knob]:
    """Yield a section's knobs. `in_force` has values to show in place of the section's own.

    `buffers` are the names that a key which names a buffer can choose from.
    """
    values = section.keys_left_out() | section.model_dump(mode="json") | in_force
    schemas = _schemas(type(section))
    refused = section.refused_keys() if isinstance(section, StageSection) else set()
    for key in sorted((key for key in schemas if key not in refused), key=lambda k: k != "params"):
        schema = schemas[key]
        value, description = values[key], schema.get("description", "")
        if schema.get("type") == "object":
            for own, each in value.items():
                forms = _forms(schema["additionalProperties"])
                if _is_numbers(each):  # A param keeps its type, and its slider keeps its sign.
                    kind = "integer" if isinstance(each, int) else "number"
                    forms = _forms({"type": kind} | ({"ge": 0} if each > 0 else {}))
                yield Knob(f"{name}.{key}.{own}", each, forms, "")
        elif "buffer_or" in schema:
            menu = _forms({"enum": [*dict.fromkeys([*schema["buffer_or"], *buffers])]})
            yield Knob(f"{name}.{key}", value, menu, description)
        elif key != "type":
            forms = (*_sliders_for_list(schema, value), *_forms(schema))
            yield Knob(f"{name}.{key}", value, forms, description)


def _sliders_for_list(schema: Schema, value: Any) -> tuple[Form, ...]:
    """A short list whose length may vary has sliders for the numbers that it holds now."""
    if value and "minItems" not in schema and schema.get("maxItems", np.inf) <= _MAX_SLIDERS:
        return _forms(schema | {"minItems": len(value), "maxItems": len(value)})
    return ()


@cache
def _schemas(section: type[Section]) -> dict[str, Schema]:
    return dict(section.model_json_schema()["properties"])


def _forms(schema: Schema) -> tuple[Form, ...]:
    if "anyOf" in schema:
        return tuple(form for each in schema["anyOf"] for form in _forms(each))
    if words := schema.get("enum", [schema["const"]] if "const" in schema else []):
        return tuple(Form(word, "word", schema) for word in words)
    if (shape := _shape(schema)) is not None:
        return (Form(f"{np.prod(shape)} numbers" if shape else "a number", "numbers", schema),)
    kinds: dict[str, tuple[str, FormKind]] = {
        "boolean": ("", "flag"),
        "string": ("a file", "text"),
        "array": ("a list", "toml"),
    }
    return (Form(*kinds[schema["type"]], schema),) if schema["type"] in kinds else ()


def _shape(schema: Schema) -> tuple[int, ...] | None:
    """Return the shape of a number, or of an array small enough for sliders. Otherwise None."""
    if schema.get("type") in ("integer", "number"):
        return ()
    if schema.get("type") != "array" or schema.get("maxItems", np.inf) > _MAX_SLIDERS:
        return None
    if "minItems" not in schema:
        return None
    inner = _shape(schema.get("items") or schema["prefixItems"][0])
    return None if inner is None else (schema["minItems"], *inner)


def _is_numbers(value: Any) -> bool:
    if isinstance(value, list):
        return all(map(_is_numbers, value))
    return isinstance(value, int | float) and not isinstance(value, bool)


def _plausible(schema: Schema) -> float:
    """Return the geometric middle of the range, which suits exponents, depths and sizes."""
    slider = Slider.of(schema, 0)
    return round(float(np.sqrt(max(slider.low, 1) * slider.high)), 1)
