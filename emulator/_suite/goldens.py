"""The folder of goldens. Only the suite's main process changes it, so a worker is safe to kill."""

import os
from pathlib import Path

from emulator._base.errors import InputError, explaining
from emulator._base.names import MANIFEST_SUFFIX
from emulator._captures.manifest import SuiteRecord, manifest_path, read_manifest
from emulator._captures.naming import EXACT, CaptureName
from emulator._captures.storing import copy_capture, stored_names
from emulator._compare.golden import golden_files
from emulator._files.guard import current_guard, guarding, identity, note_input
from emulator._suite.plan import Suite, Test
from emulator._suite.results import Result
from emulator._suite.running import input_files


def used_files(suite: Suite) -> list[Path]:
    return [file.absolute() for test in suite.tests for file in golden_files(test.golden)]


def accept(suite: Suite, result: Result) -> None:
    """Make a test's new recording its golden, marked as this suite's own."""
    golden, recording = result.test.golden, result.recording
    assert recording is not None
    try:
        with guarding():  # The run's guard knows every golden as an input.
            manifest = read_manifest(manifest_path(recording))
            marked = manifest.model_copy(update={"suite": _mark(suite, golden)})
            with explaining(f"write {golden}"):
                golden.parent.mkdir(parents=True, exist_ok=True)
            copy_capture(recording.parent, marked, golden)
    except InputError as error:
        result.state, result.text = "error", str(error)


def unused_goldens(suite: Suite) -> list[Path]:
    """The captures in the folder that are no test's golden, and that the run has not read."""
    named = [Path(test.source) for test in suite.tests]
    named += [test.rules.mask for test in suite.tests if test.rules.mask]
    named += [manifest_path(path) for path in named if path.name]
    taken = set(map(identity, [*used_files(suite), *named, *current_guard().input_paths()]))
    with explaining(f"read {suite.goldens}"):
        files = sorted(suite.goldens.iterdir()) if suite.goldens.is_dir() else []
        leads = [
            each.with_name(each.name.removesuffix(MANIFEST_SUFFIX))
            for each in files
            if each.name.endswith(tuple(suffix + MANIFEST_SUFFIX for suffix in EXACT))
        ]
        captures = {lead: golden_files(lead) for lead in leads}
    listed = {file for each in captures.values() for file in each}
    captures |= {f: [f] for f in files if f.suffix.lower() in EXACT and f not in listed}
    return sorted(
        lead
        for lead, own_files in captures.items()
        if lead.name[0] != "." and taken.isdisjoint(map(identity, own_files))
    )


def reason_not_to_prune(suite: Suite, results: list[Result]) -> str | None:
    """A mistyped name leaves a good golden without a test, so the whole suite must be in order.

    This also tells the guard what the tests of other shards and cases read.
    """
    if any(result.failed for result in results):
        return "not every test passed"
    done = {result.test.golden for result in results}
    others = (test for test in suite.tests if test.golden not in done)
    return next(filter(None, map(_fault_of_test, others)), None)


def _fault_of_test(test: Test) -> str | None:
    try:
        note_input(*input_files(test))
    except InputError as error:
        return f'"{test.name}" cannot run: {str(error).rstrip(".")}'
    return None if manifest_path(test.golden).exists() else f'"{test.name}" has no golden'


def prune(suite: Suite, golden: Path) -> bool:
    """Delete a golden if this suite recorded it under this name, and say whether it did."""
    try:
        with guarding():
            manifest = read_manifest(manifest_path(golden))
    except InputError:
        return False
    if manifest.suite != _mark(suite, golden):
        return False
    with explaining(f"delete {golden}"):
        for name in reversed(stored_names(CaptureName.of(golden))):
            golden.with_name(name).unlink(missing_ok=True)
    return True


def _mark(suite: Suite, golden: Path) -> SuiteRecord:
    try:
        file = Path(os.path.relpath(suite.file.absolute(), golden.parent.absolute()))
    except ValueError:  # On Windows, they may lie on different drives.
        file = suite.file.absolute()
    return SuiteRecord(file=file.as_posix(), golden=golden.name)
