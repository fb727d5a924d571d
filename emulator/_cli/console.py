"""Progress and tables in the terminal."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NoReturn

from typer import Exit

from emulator._base.wording import counted

_LOG_EVERY_SECONDS = 2


@contextmanager
def progress(label: str, total: int | None) -> Iterator[Callable[[int], None]]:
    """A function to call with how much is done: a live bar on a terminal, else a rare line."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.markup import escape
        from rich.progress import MofNCompleteColumn, Progress

        columns = (*Progress.get_default_columns(), MofNCompleteColumn())
        with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(escape(label), total=total)
            yield lambda done: bar.update(task, completed=done)
        return
    logged = time.monotonic()

    def log(done: int) -> None:
        nonlocal logged
        if time.monotonic() - logged > _LOG_EVERY_SECONDS:
            logged = time.monotonic()
            share = min(1, done / total) if total else 0
            bar = f"[{'#' * int(20 * share):.<20}] {share:4.0%} {done}/{total}" if total else done
            print(f"{label} {bar}", file=sys.stderr)

    yield log


def say(line: str) -> None:
    """Print a line at once, even into a pipe, because the next one may take a while."""
    print(line, flush=True)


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


def end_with_limits(failures: Sequence[str], total: int) -> NoReturn:
    """Print the limits that are not met and a count, and exit with status 1 if there are any."""
    failed = len(failures)
    print(*failures, f"{counted(total, 'limit')}: {total - failed} met, {failed} not", sep="\n")
    raise Exit(1 if failed else 0)
