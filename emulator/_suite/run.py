"""The `suite` command. It is built like those in `_commands`, and schedules their work."""

import shutil
import tempfile
from collections.abc import Callable
from contextlib import chdir, closing
from pathlib import Path
from typing import Annotated

from emulator._base.errors import InputError, explaining, inform, warn
from emulator._base.fields import Flag, Whole, Word, whole
from emulator._base.names import BackendName
from emulator._base.options import OptionalPathField, Options, PathField
from emulator._base.progress import Progress, watched
from emulator._base.wording import speaking
from emulator._commands.junit import junit_text
from emulator._files.guard import identity, note_input
from emulator._files.writing import claim_outputs, write_file
from emulator._suite.goldens import accept, prune, reason_not_to_prune, unused_goldens, used_files
from emulator._suite.page import ViewerBudget, suite_page
from emulator._suite.plan import Suite, read_suite
from emulator._suite.results import Result, SuiteRun
from emulator._suite.running import RunOptions
from emulator._suite.workers import run_tests, usual_jobs


class SuiteOptions(Options):
    file: PathField
    cases: list[str] | None = None
    accept: Flag = False
    prune: Flag = False
    shard: str | None = None
    jobs: Annotated[Whole | None, whole(1, 256)] = None
    backend: Annotated[BackendName | None, Word] = None
    junit_file: OptionalPathField = None
    html_file: OptionalPathField = None
    allow_python: Flag = False


def run_suite(
    options: SuiteOptions, progress: Progress, show: Callable[[SuiteRun], None]
) -> SuiteRun:
    """`show` gets the results before the reports are written, in case writing fails."""
    note_input(options.file)
    # The guard needs full paths, because the tests run in the suite's own folder.
    junit_file = options.junit_file and options.junit_file.absolute()
    html_file = options.html_file and options.html_file.absolute()
    claim_outputs(junit_file, html_file)
    show(run := _run(options, progress))
    if junit_file:
        cases = [result.junit_case() for result in run.results]
        write_file(junit_file, junit_text("panelemu suite", cases))
    if html_file:
        write_file(html_file, suite_page(str(options.file), run))
    return run


def _run(options: SuiteOptions, progress: Progress) -> SuiteRun:
    with speaking("suite"):
        suite = read_suite(options.file)
    with explaining("use the temporary folder"):
        scratch = tempfile.TemporaryDirectory(prefix="panelemu-", ignore_cleanup_errors=True)
    shared = RunOptions(
        folder=options.file.parent.absolute(),
        scratch=Path(scratch.name).absolute(),
        accept=options.accept,
        allow_python=options.allow_python,
        backend=options.backend,
        with_pictures=bool(options.html_file),
    )
    with scratch, chdir(shared.folder):
        _guard_files(suite)
        tests, budget = suite.chosen(options.cases or [], options.shard), ViewerBudget()
        found = {}
        with closing(run_tests(tests, shared, options.jobs or usual_jobs())) as finished:
            for result in watched(finished, progress, "Testing", len(tests)):
                budget.charge(result)
                found[result.test.golden] = result
                note_input(*result.inputs)
                if result.recording:
                    accept(suite, result)
                    shutil.rmtree(result.recording.parent, ignore_errors=True)
        note_input(*used_files(suite))
        results = [found[test.golden] for test in tests]
        unused = _unused(suite, results, options.prune)
    return SuiteRun(results, unused, budget.dropped)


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
