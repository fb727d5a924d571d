"""A line of the benchmark's result, and the profile that it measures."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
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

    def line(self) -> str:
        value = "" if self.value is None else f"{self.value:.2f} {self.unit:3}"
        remark = self.remark if self.ratio is None else f"{self.ratio:.2f} {self.remark}"
        remark += " ({:.2f} to {:.2f})".format(*self.spread) if self.spread else ""
        target = f"{'met' if self.met else 'MISSED'}: {self.target}" if self.target else ""
        return f"{self.work:44}{value:>11}  {remark:46}  {target}".rstrip()


def missing(work: str, reason: str) -> Row:
    return Row(work, None, remark=f"missing: {reason}")


def with_stolen_time(rows: Iterator[Row]) -> Iterator[Row]:
    """Yield the rows, and then the stolen time if the system counts it.

    That is the processor time that a virtual machine's host gave to others. It shows as dropped
    frames.
    """
    before = _ticks()
    yield from rows
    spent = [now - then for then, now in zip(before, _ticks(), strict=True)]
    if sum(spent):
        yield Row("processor time taken by the host meanwhile", 100 * spent[-1] / sum(spent), "%")


def _ticks() -> list[int]:
    """Read Linux's counters of processor time, of which the last is `steal`."""
    counters = Path("/proc/stat")
    return [int(word) for word in counters.read_text().split()[1:9]] if counters.exists() else []
