"""What the functions that check or measure return: the JSON, whose keys are attributes too."""

import json
from typing import Any

from emulator._profile.schema import Profile


class _Result(dict[str, Any]):
    _text = ""

    def __init__(self, figures: dict[str, Any], text: str) -> None:
        super().__init__(json.loads(json.dumps(figures)))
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
    cut: dict[str, Any] | None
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
    region: list[int] | None
    clone: dict[str, Any] | None
    profile: Profile | None = None
    """The clone itself, where a source was given and the device can be cloned."""


class ReportResult(_Result):
    """It is false if a limit is not met."""

    name: str
    summary: dict[str, float | None]
    levels: list[int]
    reversals: list[int]

    def __bool__(self) -> bool:
        return bool(self.get("passed", True))


class FlickerResult(_Result):
    """It is false if a limit is not met."""

    summary: dict[str, float | None]
    left_out: dict[str, str]
    notes: list[str]
    main_hz: float | None

    def __bool__(self) -> bool:
        return bool(self.get("passed", True))
