"""A whole run of a suite."""

import shutil
import tempfile
from collections import Counter
from contextlib import chdir, closing
from dataclasses import dataclass
from pathlib import Path
from typing import get_args

from emulator._base.errors import InputError, explaining, inform, warn
from emulator._base.names import BackendName
from emulator._base.progress import Progress, watched
from emulator._base.wording import counted, speaking
from emulator._files.guard import identity, note_input
from emulator._suite.goldens import accept, prune, reason_not_to_prune, unused_goldens, used_files
from emulator._suite.page import ViewerBudget
from emulator._suite.plan import Suite, read_suite
from emulator._suite.running import Result, RunOptions, State
from emulator._suite.workers import run_tests, usual_jobs

_WORDS = {"error": "with an error", "missing": "without a golden"}


@dataclass(frozen=True)
class Request:
    cases: list[str]
    shard: str | None
    jobs: int | None
    accept: bool
    prune: bool
    allow_python: bool
    backend: BackendName | None
    with_pictures: bool


@dataclass(frozen=True)
class Run:
    results: list[Result]
    """In the file's order."""
    unused: dict[Path, bool]
    """The goldens that no case uses, and whether each was deleted."""
    without_viewer: int

    @property
    def worst_first(self) -> list[Result]:
        return sorted(self.results, key=lambda result: get_args(State).index(result.state))

    @property
    def messages(self) -> dict[str, list[str]]:
        """Each warning or note, with the tests that gave it."""
        found: dict[str, list[str]] = {}
        for result in self.results:
            for message in dict.fromkeys(result.messages):
                found.setdefault(message, []).append(result.test.name)
        return found

    @property
    def summary(self) -> str:
        counts = Counter(result.state for result in self.worst_first)
        parts = [f"{count:,} {_WORDS.get(state, state)}" for state, count in counts.items()]
        return ": ".join(filter(None, [counted(len(self.results), "test"), ", ".join(parts)]))

    @property
    def status(self) -> int:
        return max(
            (r.error_status if r.state == "error" else int(r.failed) for r in self.results),
            default=0,
        )


def run_suite(path: Path, request: Request, progress: Progress) -> Run:
    with speaking("suite"):
        suite = read_suite(path)
    with explaining("use the temporary folder"):
        scratch = tempfile.TemporaryDirectory(prefix="panelemu-", ignore_cleanup_errors=True)
    options = RunOptions(
        path.parent.absolute(),
        Path(scratch.name).absolute(),
        request.accept,
        request.allow_python,
        request.backend,
        request.with_pictures,
    )
    with scratch, chdir(path.parent):
        _guard_files(suite)
        tests, budget = suite.chosen(request.cases, request.shard), ViewerBudget()
        found = {}
        with closing(run_tests(tests, options, request.jobs or usual_jobs())) as finished:
            for result in watched(finished, progress, "Testing", len(tests)):
                budget.charge(result)
                found[result.test.golden] = result
                note_input(*result.inputs)
                if result.recording:
                    accept(suite, result)
                    shutil.rmtree(result.recording.parent, ignore_errors=True)
        note_input(*used_files(suite))
        results = [found[test.golden] for test in tests]
        unused = _unused(suite, results, request.prune)
    return Run(results, unused, budget.dropped)


def _unused(suite: Suite, results: list[Result], wants_pruning: bool) -> dict[Path, bool]:
    unused = unused_goldens(suite)
    if not (unused and wants_pruning):
        return dict.fromkeys(unused, False)
    if reason := reason_not_to_prune(suite, results):
        warn(f"nothing was pruned, because {reason}.")
        return dict.fromkeys(unused, False)
    is_deleted = {golden: prune(suite, golden) for golden in unused_goldens(suite)}
    if not all(is_deleted.values()):
        inform("unused captures that this suite has not marked as its own are left for you.")
    return is_deleted


def _guard_files(suite: Suite) -> None:
    """Keep reports off what the file names, and goldens off what another test reads."""
    named = {
        Path(name).absolute()
        for test in suite.tests
        for name in filter(None, (test.source, test.profile, test.versus, test.rules.mask))
    }
    note_input(*named, *(goldens := used_files(suite)))
    taken = set(map(identity, goldens))
    if both := sorted(path for path in named if identity(path) in taken):
        raise InputError(f"{both[0]} is a golden, which may be replaced, so it cannot be an input.")
