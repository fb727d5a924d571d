"""One test, as a worker runs it: record, and compare with the golden."""

import logging
import shutil
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from emulator._base.errors import EmulatorError, EmulatorWarning, explaining
from emulator._base.names import BackendName
from emulator._base.wording import speaking
from emulator._captures.reader import open_capture
from emulator._captures.record import settling_frames
from emulator._commands.record import RecordOptions, record
from emulator._compare.golden import check_golden
from emulator._files.guard import current_guard, guarding, note_input
from emulator._profile.compiled import CompiledProfile
from emulator._sources.open import is_pattern, is_raw
from emulator._stages.custom.stage import Custom
from emulator._suite.plan import Test
from emulator._suite.results import Result


@dataclass(frozen=True)
class RunOptions:
    folder: Path
    """The suite's folder, which names in its file are relative to."""
    scratch: Path
    accept: bool
    allow_python: bool
    backend: BackendName | None
    with_pictures: bool


def run_test(test: Test, options: RunOptions) -> Result:
    result, began = Result(test), time.perf_counter()
    with chdir(options.folder), guarding(), speaking("suite"), _collecting(result.messages):
        try:
            with _scratch_folder(result, options) as folder:
                _run(result, folder / test.golden.name, options)
        except EmulatorError as error:
            result.state, result.text, result.error_status = "error", str(error), error.exit_status
        except MemoryError:
            result.state, result.text = "error", "there is not enough memory for this."
        read = current_guard().input_paths()
    result.inputs = [path for path in read if options.scratch not in path.parents]
    result.seconds = time.perf_counter() - began
    sys.stdout.flush()  # A stage may have printed, and the worker may be killed next.
    return result


def input_files(test: Test) -> list[Path]:
    """The files that a test would read. It is not run, and neither is any stage's Python."""
    with guarding(), speaking("suite"), _collecting([]):
        note_input(*filter(None, [test.rules.mask]))
        recording = _record_options(test)
        recording.open_source(recording.load_sides())
        return current_guard().input_paths()


@contextmanager
def _scratch_folder(result: Result, options: RunOptions) -> Iterator[Path]:
    with explaining("use the temporary folder"):
        folder = Path(tempfile.mkdtemp(dir=options.scratch))
    try:
        yield folder
    finally:
        if not result.recording:
            shutil.rmtree(folder, ignore_errors=True)


def _run(result: Result, recording: Path, options: RunOptions) -> None:
    test = result.test
    note_input(*filter(None, [test.rules.mask]))
    backend = options.backend or test.recording.backend
    chosen = _record_options(
        test, output=recording, backend=backend, allow_python=options.allow_python
    )
    sides = chosen.load_sides()
    stages = [stage for side in sides for stage in side.pipeline.stages]
    result.may_have_run_python = any(isinstance(stage, Custom) and stage.twin for stage in stages)
    if test.rules.average:
        chosen = _with_averaged_frames(chosen, sides)
    manifest, _ = record(chosen, sides=sides)
    with guarding():  # It was this guard's output, and is now to be read.
        new = open_capture(recording, manifest)
    new.name = "the new recording"
    check = check_golden(new, test.golden, test.rules)
    result.text = check.text
    if check.comparison:
        result.changed_keys = check.comparison.changed_keys
    if options.with_pictures:
        from emulator._suite.page import pictures_of

        result.thumbnails, result.viewer = pictures_of(new, check.comparison)
    if check.state == "equal":
        result.state = "passed"
    elif options.accept:
        result.state = "recorded" if check.state == "missing" else "replaced"
        result.recording = recording
    else:
        result.state = "error" if check.state == "unreadable" else check.state


def _with_averaged_frames(chosen: RecordOptions, sides: list[CompiledProfile]) -> RecordOptions:
    """With feedback, record a still's frames S to 2S − 1, unless the case names its own frames."""
    settling = settling_frames(sides)
    if not settling or chosen.frames or chosen.start_frame or chosen.view == "perceived":
        return chosen
    if not chosen.open_source(sides).is_still:
        return chosen
    return chosen.model_copy(update={"start_frame": settling, "frames": settling})


def _record_options(test: Test, **changes: Any) -> RecordOptions:
    """A case's `size` applies only to those of its sources that have no size of their own."""
    if not (test.recording.fit or is_pattern(test.source) or is_raw(test.source)):
        changes["size"] = None
    return test.recording.model_copy(update=changes)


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
