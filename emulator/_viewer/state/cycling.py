"""Going round a list of choices."""

from collections.abc import Sequence
from typing import TypeVar

_T = TypeVar("_T")


def neighbour(items: Sequence[_T], current: _T, direction: int = 1) -> _T:
    """The first, from one that is not among them."""
    index = items.index(current) + direction if current in items else 0
    return items[index % len(items)]
