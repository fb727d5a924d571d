"""One test: record, compare with the golden, and perhaps accept."""

import logging
import tempfile
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from emulator._base.errors import EmulatorError, EmulatorWarning, InputError, explaining
from emulator._base.guard import current_guard, guarding, note_input
from emulator._base.names import BackendName
from emulator._base.spelling import speaking
from emulator._captures.job import RecordJob, record_capture
from emulator._captures.reader import open_capture
from emulator._captures.storing import save_capture
from emulator._compare.golden import check_golden
from emulator._sources.open import is_pattern, is_raw
from emulator._suite.plan import Test
from emulator._tables.build import load_tables

State = Literal["error", "different", "missing", "replaced", "recorded", "passed"]
"""In the order in which they are reported."""


@dataclass(frozen=True)
class RunOptions:
    scratch: Path
    accept: bool
    allow_python: bool
    backend: BackendName | None
    with_pictures: bool


@dataclass
class Result:
    test: Test
    state: State = "error"
    text: str = ""
    error_status: int = InputError.exit_status
    changed_keys: dict[str, list[Any]] = field(default_factory=dict)
    left_out: str | None = None
    seconds: float = 0
    messages: list[str] = field(default_factory=list)
    """Warnings and notes, each with that word in front."""
    inputs: list[Path] = field(default_factory=list)
    thumbnails: dict[str, str] = field(default_factory=dict)
    viewer: dict[str, Any] | None = None

    @property
    def failed(self) -> bool:
        return self.state in ("error", "different", "missing")


def run_test(test: Test, options: RunOptions) -> Result:
    result, began = Result(test), time.perf_counter()
    with guarding(), speaking("suite"), _collecting(result.messages):
        try:
            with explaining("use the temporary folder"):
                scratch = tempfile.TemporaryDirectory(
                    dir=options.scratch, ignore_cleanup_errors=True
                )
            with scratch as folder:
                _run(result, Path(folder) / test.golden.name, options)
        except EmulatorError as error:
            result.state, result.text, result.error_status = "error", str(error), error.exit_status
        except MemoryError:
            result.state, result.text = "error", "there is not enough memory for this."
        read = current_guard().input_paths()
    result.inputs = [path for path in read if options.scratch not in path.parents]
    result.seconds = time.perf_counter() - began
    return result


def _run(result: Result, recording: Path, options: RunOptions) -> None:
    test = result.test
    note_input(*filter(None, [test.rules.mask]))
    manifest = record_capture(_job(test, options), recording)
    with guarding():  # It was this guard's output, and is now to be read.
        new = open_capture(recording, manifest)
    new.name = "the new recording"
    check = check_golden(new, test.golden, test.rules)
    result.text = check.text
    if check.comparison:
        result.changed_keys = check.comparison.changed_keys
        result.left_out = check.comparison.left_out
    if options.with_pictures:
        from emulator._suite.page import pictures_of

        result.thumbnails, result.viewer = pictures_of(new, check.comparison)
    if check.state == "equal":
        result.state = "passed"
    elif options.accept:
        with explaining(f"write {test.golden}"):
            test.golden.parent.mkdir(parents=True, exist_ok=True)
        save_capture(new, test.golden)
        result.state = "recorded" if check.state == "missing" else "replaced"
    else:
        result.state = "error" if check.state == "unreadable" else check.state


def _job(test: Test, options: RunOptions) -> RecordJob:
    tables = load_tables(test.profile, test.overrides, options.allow_python)
    versus = None
    if test.versus:
        versus = load_tables(test.versus, test.versus_overrides, options.allow_python)
    changes: dict[str, Any] = {"backend": options.backend or test.recording.backend}
    if not (test.recording.fit or is_pattern(test.source) or is_raw(test.source)):
        changes["size"] = None
    return RecordJob(test.source, tables, versus, test.recording.model_copy(update=changes))


@contextmanager
def _collecting(messages: list[str]) -> Iterator[None]:
    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            messages.append(f"note: {record.getMessage()}")

    logger = logging.getLogger("emulator")
    usual, logger.handlers = logger.handlers, [Collector()]
    logger.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.simplefilter("always", EmulatorWarning)
            warnings.showwarning = lambda message, *_, **__: messages.append(f"warning: {message}")
            yield
    finally:
        logger.handlers = usual
