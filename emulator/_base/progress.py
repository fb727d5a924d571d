"""The callbacks through which a long task reports its progress."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import TypeVar

Report = Callable[[int], None]
"""A function that is called with the number of items done so far."""
Progress = Callable[[str, int | None], AbstractContextManager[Report]]
"""A function that starts a progress display, given a label and the total if that is known."""

_T = TypeVar("_T")


def silent(label: str, total: int | None) -> AbstractContextManager[Report]:
    """This `Progress` shows nothing."""
    return nullcontext(lambda done: None)


def watched(items: Iterable[_T], progress: Progress, label: str, total: int | None) -> Iterator[_T]:
    """Yield the items, and report progress after the caller has dealt with each one."""
    with progress(label, total) as report:
        for done, item in enumerate(items, 1):
            yield item
            report(done)
