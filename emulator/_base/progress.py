"""How long work says how far it has got."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import TypeVar

Report = Callable[[int], None]
"""Is told how much is done."""
Progress = Callable[[str, int | None], AbstractContextManager[Report]]
"""Takes a label, and the total if it is known."""

_T = TypeVar("_T")


def silent(label: str, total: int | None) -> AbstractContextManager[Report]:
    return nullcontext(lambda done: None)


def watched(items: Iterable[_T], progress: Progress, label: str, total: int | None) -> Iterator[_T]:
    with progress(label, total) as report:
        for done, item in enumerate(items, 1):
            yield item
            report(done)
