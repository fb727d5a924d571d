"""A line of the benchmark's result, and the profile that it measures."""

from dataclasses import dataclass
from typing import Any

from emulator._base.picture import Size

FULL_HD: Size = (1920, 1080)

PROFILE = "srgb-mode"
CHAIN: dict[str, Any] = {"expand.mapping": "linear", "frc.pattern": "blue-noise", "panel.bits": 6}
"""On top of PROFILE: gamma, matrix, expansion and FRC, from 8 to 10 to 11 to 6 bits."""


@dataclass(frozen=True)
class Row:
    work: str
    value: float | None
    """None where it could not be measured; `remark` then says why."""
    unit: str = ""
    remark: str = ""
    ratio: float | None = None
    """To the baseline that `remark` names."""
    target: str = ""
    met: bool | None = None
    spread: tuple[float, float] | None = None
    """The least and the greatest ratio of several runs."""


def missing(work: str, reason: str) -> Row:
    return Row(work, None, remark=f"missing: {reason}")
