"""Checks a report's single figures against the user's limits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from emulator._analysis.report.summary import FIGURES
from emulator._base.errors import InputError, quoted
from emulator._base.fields import ConstraintError, Number, Section
from emulator._base.validation import suggestion, validated_part
from emulator._profile.document import lower_keys, read_document

FORMAT = 1


class Limit(Section):
    min: Annotated[Number | None, Field(description="a number")] = None
    max: Annotated[Number | None, Field(description="a number")] = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min is None and self.max is None:
            raise ConstraintError("min", "or max is needed")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ConstraintError("min", f"is {self.min:g}, which is above its max")
        return self

    def holds(self, value: float | None) -> bool:
        """Whether the value meets the limit. Rounding is allowed for, so 999.9999999 meets 1000."""
        if value is None:
            return False
        slack = 1e-9 * max(1, abs(value))
        return (self.min is None or value >= self.min - slack) and (
            self.max is None or value <= self.max + slack
        )

    def __str__(self) -> str:
        ends = (("at least", self.min), ("at most", self.max))
        return " and ".join(f"{words} {end:g}" for words, end in ends if end is not None)


@dataclass(frozen=True)
class LimitCheck:
    figure: str
    value: float | None
    limit: Limit
    reason: str | None = None
    """Why the figure is not defined, if that is known."""

    @property
    def passed(self) -> bool:
        return self.limit.holds(self.value)

    def __str__(self) -> str:
        value = "not defined" if self.value is None else f"{self.value:.6g}"
        text = f"{self.figure} is {value}, {'and' if self.passed else 'but'} must be {self.limit}"
        return f"{text}. {self.reason}" if self.reason else text

    def as_json(self) -> dict[str, Any]:
        return {
            "figure": self.figure,
            "value": self.value,
            **dict(self.limit),
            "passed": self.passed,
        }


def read_limits(
    given: Path | Mapping[str, Any], figures: Sequence[str] = FIGURES
) -> dict[str, Limit]:
    """Read the limits from a file, or from a mapping with the same keys."""
    path = given if isinstance(given, Path) else "limits"
    keys = read_document(given) if isinstance(given, Path) else lower_keys(given, path)
    if (number := keys.pop("format", FORMAT)) != FORMAT:
        raise InputError(f"{path}: format is {quoted(number)}, but must be the number {FORMAT}.")
    if not keys:
        raise InputError(f"{path} holds no limit, so nothing could fail.")
    try:
        return {name: _limit(name, value, figures) for name, value in keys.items()}
    except ConstraintError as error:
        raise InputError(f"{path}: {error.key} {error}.") from None


def judge(panel: dict[str, Any], limits: dict[str, Limit]) -> list[LimitCheck]:
    """Check a panel against the limits, and also add the results to the `panel` dictionary."""
    found = [
        LimitCheck(name, panel["summary"][name], limit, panel["left_out"].get(name))
        for name, limit in limits.items()
    ]
    if limits:
        panel["limits"] = [each.as_json() for each in found]
        panel["passed"] = all(each.passed for each in found)
    return found


def _limit(name: str, value: Any, figures: Sequence[str]) -> Limit:
    if name not in figures:
        known = f"{suggestion(name, list(figures))}There are: {', '.join(figures)}"
        raise ConstraintError(name, f"is not a figure of the report. {known}")
    if not isinstance(value, dict):
        raise ConstraintError(name, f"is {quoted(value)}, but must be like {{ min = 1, max = 2 }}")
    limit = validated_part(Limit, value, name)
    if name.endswith("coverage") and max(limit.min or 0, limit.max or 0) > 1:
        raise ConstraintError(name, "is a share from 0 to 1, and not a percentage")
    if "uniformity_percent" in name and 0 < (limit.min or 0) <= 1:
        raise ConstraintError(name, "is a percentage, and not a share from 0 to 1")
    return limit
