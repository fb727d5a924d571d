"""How much processor time a virtual machine's host kept for others, which shows as drops."""

from collections.abc import Iterator
from pathlib import Path

from emulator._benchmark.rows import Row


def with_stolen_time(rows: Iterator[Row]) -> Iterator[Row]:
    """The rows, and then one more where the system counts stolen time."""
    before = _ticks()
    yield from rows
    spent = [now - then for then, now in zip(before, _ticks(), strict=True)]
    if sum(spent):
        yield Row("processor time taken by the host meanwhile", 100 * spent[-1] / sum(spent), "%")


def _ticks() -> list[int]:
    """Linux's counters up to `steal`."""
    counters = Path("/proc/stat")
    return [int(word) for word in counters.read_text().split()[1:9]] if counters.exists() else []
