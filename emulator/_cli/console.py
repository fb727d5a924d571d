"""Progress and tables in the terminal."""

import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

_T = TypeVar("_T")
_LOG_EVERY_SECONDS = 2


def with_progress(items: Iterable[_T], label: str, total: int | None) -> Iterator[_T]:
    """A live bar on a terminal; in a log, a line now and then."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.markup import escape
        from rich.progress import MofNCompleteColumn, Progress

        columns = (*Progress.get_default_columns(), MofNCompleteColumn())
        with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
            yield from progress.track(items, total, description=escape(label))
        return
    logged = time.monotonic()
    for done, item in enumerate(items, 1):
        yield item
        if time.monotonic() - logged > _LOG_EVERY_SECONDS:
            logged = time.monotonic()
            share = min(1, done / total) if total else 0
            bar = f"[{'#' * int(20 * share):.<20}] {share:4.0%} {done}/{total}" if total else done
            print(f"{label} {bar}", file=sys.stderr)


def print_table(rows: Sequence[Sequence[str]], right_from: int | None = None) -> None:
    """Columns from `right_from` on are aligned to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = [
            cell.rjust(width)
            if right_from is not None and index >= right_from
            else cell.ljust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ]
        print("  ".join(cells).rstrip())
