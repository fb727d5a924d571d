"""Working out which of its methods OSRTT used for the times and the overshoot in a table.

Several methods get the same headings. Since 2022, a line of JSON after the table tells them apart.
The definitions are those of ProcessData.cs and Main.cs in github.com/andymanic/OSRTT.
"""

import re
from dataclasses import dataclass
from typing import Literal

from emulator._base.errors import InputError
from emulator._formats.tables.table import Column

_TOLERANCE = re.compile(r"(?i)rgb[ _]*(\d{1,9})|(\d{1,9}) *%")
_LARGEST_TOLERANCE = 24
_OVERSHOOT_IN_CODES_SINCE = (2022, 8)


@dataclass(frozen=True)
class Tolerance:
    """How close the light must be to the old or the new level to count as being at that level."""

    size: float
    unit: Literal["codes", "% of the step in codes", "% of the step in light"]

    def __str__(self) -> str:
        return f"{self.size:g}{' ' * (self.unit == 'codes')}{self.unit}"


NOISE = Tolerance(1, "% of the step in light")
"""A complete response time ends within the sensor's noise. No file gives that, so we assume it."""


@dataclass(frozen=True)
class OvershootScale:
    is_in_codes: bool
    """Whether overshoot is measured in codes, rather than in light."""
    percent_of: Literal["step", "end level"] | None

    @property
    def unit(self) -> str:
        return " ".join(["RGB"] * self.is_in_codes + ["%"] * bool(self.percent_of))

    def __str__(self) -> str:
        if self.percent_of is None:
            return "codes"
        return f"percent of the {self.percent_of} in {'codes' if self.is_in_codes else 'light'}"


@dataclass(frozen=True)
class RunSettings:
    """The line of JSON in which OSRTT records its settings. It is empty if the file has none.

    It is searched rather than parsed, because a spreadsheet splits it into cells and changes its
    quotes.
    """

    text: str

    def part(self, name: str) -> "RunSettings":
        """Return the nested object under the key `name`."""
        found = re.search(rf"(?i)\b{name}\W{{1,9}}?\{{([^{{}}]*)", self.text)
        return RunSettings(found[1] if found else "")

    def flag(self, key: str) -> bool | None:
        value = self._value(key, "true|false")
        return value.lower() == "true" if value else None

    def number(self, key: str) -> float | None:
        value = self._value(key, r"\d{1,9}(?:\.\d+)?")
        return float(value) if value else None

    def is_from_before(self, year_and_month: tuple[int, int]) -> bool:
        """Tell whether the run is certainly older than the given month.

        The date is in the user's local format, so it must be older whichever number is the month.
        """
        date = self._value("DateAndTime", r"\d{1,4}[-/. ]{1,2}\d{1,2}[-/. ]{1,2}\d{1,4}")
        numbers = [int(number) for number in re.findall(r"\d+", date)]
        if not numbers or (year := max(numbers)) < 2000:
            return False
        months = numbers[1:2] if numbers[0] == year else [n for n in numbers[:2] if n <= 12]
        return (year, max(months, default=12)) < year_and_month

    def _value(self, key: str, pattern: str) -> str:
        found = re.search(rf'(?i)\b{key}["\s]*:["\s]*({pattern})', self.text)
        return found[1] if found else ""


def tolerance_of(times: list[Column], settings: RunSettings) -> tuple[Tolerance, bool]:
    """Return the tolerance of these columns of times, and whether the file makes it certain."""
    first, *others = (_headed_tolerance(column) for column in times)
    line, method = times[0].lines[0], settings.part("rtMethod")
    if any(other != first for other in others):
        raise InputError(f"{line.path}: the two response times have different tolerances.")
    is_in_codes = method.flag("gammaCorrected")
    if is_in_codes is None:
        return first, first == Tolerance(5, "codes")
    size, is_percent = method.number("Tolerance") or first.size, method.flag("percentage")
    if not is_in_codes:
        stated = Tolerance(size, "% of the step in light")
    elif is_percent or (is_percent is None and first.unit != "codes"):
        stated = Tolerance(size, "% of the step in codes")
    else:
        stated = Tolerance(size, "codes")
    # OSRTT writes "3%" for every method that it has no other heading for.
    is_default = first == Tolerance(3, "% of the step in light")
    agrees = size == first.size and (is_in_codes or first.unit != "codes")
    if not (agrees or is_default) or size > _LARGEST_TOLERANCE:
        raise InputError(
            f"{line.path}: {times[0].name} does not match the tolerance in the line of settings, "
            f"which is {stated}."
        )
    return stated, True


def overshoot_scale_of(
    column: Column, settings: RunSettings, is_early: bool
) -> tuple[OvershootScale, bool]:
    """Return the scale of the overshoot, and whether the file makes it certain.

    `is_early` marks a table from an early OSRTT, whose percentages were always of the end level.
    """
    heading, method = column.heading.text.upper(), settings.part("osMethod")
    says_codes = "RGB" in heading
    if "%" not in heading:
        if not says_codes:
            raise InputError(
                f"{column.lines[0].path}: {column.name} must name its unit: (%), (RGB) or (RGB %)."
            )
        return OvershootScale(True, None), True
    of_end = method.flag("endPercent")
    if of_end is None:
        return OvershootScale(says_codes, "end level" if is_early else "step"), False
    is_in_codes = says_codes or not settings.is_from_before(_OVERSHOOT_IN_CODES_SINCE)
    return OvershootScale(is_in_codes, "end level" if of_end else "step"), True


def _headed_tolerance(column: Column) -> Tolerance:
    found = _TOLERANCE.search(column.heading.text)
    if found is None or not 0 < int(found[1] or found[2]) <= _LARGEST_TOLERANCE:
        raise InputError(
            f"{column.lines[0].path}: {column.name} must name its tolerance: "
            "3%, 10%, RGB5 or RGB10."
        )
    if found[1]:
        return Tolerance(int(found[1]), "codes")
    return Tolerance(int(found[2]), "% of the step in light")
