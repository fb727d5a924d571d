"""What `compare` and `inspect` return: the command's JSON, whose keys are attributes too."""

import json
from typing import Any

from emulator._profile.schema import Profile


def as_in_json(figures: dict[str, Any]) -> dict[str, Any]:
    return json.loads(json.dumps(figures))


class _Result(dict[str, Any]):
    _text = ""

    def __init__(self, figures: dict[str, Any], text: str) -> None:
        super().__init__(as_in_json(figures))
        vars(self).update(self, _text=text)

    def __repr__(self) -> str:
        return self._text


class CompareResult(_Result):
    """It is true if the captures are equal, and prints as `panelemu compare` does."""

    equal: bool
    frames: int
    pixels: int
    differing_frames: int
    differing_pixels: int
    differing_values: int
    largest_error: float
    mean_error: float
    first: dict[str, Any] | None
    worst: dict[str, Any] | None
    phase: int | None
    mismatches: list[str]
    changed_keys: dict[str, list[Any]]

    def __bool__(self) -> bool:
        return self.equal


class InspectResult(_Result):
    """It prints as `panelemu inspect` does."""

    temporal: bool
    spatial: bool | None
    period: int | None
    tile: list[int] | None
    match: str | None
    step: int | None
    clone: dict[str, Any] | None
    profile: Profile | None = None
    """The clone itself, where a source was given and the device can be cloned."""
