"""`assert_golden`."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from emulator._api.arguments import FileName
from emulator._api.capture import AnyCapture, side_of
from emulator._base.errors import InputError, explaining
from emulator._base.option_values import flag_from
from emulator._base.options import path_from
from emulator._base.wording import file_word
from emulator._captures.dumps import DumpOptions, open_alone
from emulator._captures.naming import CaptureName
from emulator._captures.reader import CaptureReader
from emulator._captures.storing import save_capture
from emulator._compare.golden import GoldenCheck, check_golden
from emulator._compare.result import Comparison, Rules
from emulator._files.guard import guarding
from emulator._files.writing import write_file

if TYPE_CHECKING:
    from pytest_panelemu import Run


def assert_golden(
    frames: AnyCapture,
    path: FileName,
    *,
    tolerance: float | None = None,
    max_pixels: int = 0,
    find_phase: bool = False,
    average: bool = False,
    region: tuple[int, int, int, int] | None = None,
    mask: FileName | ArrayLike | None = None,
    accept: bool | None = None,
) -> None:
    """Raise `AssertionError` unless `frames` equal the golden capture at `path`, as in `compare`.

    The message says what differs, and where a page shows it. With `accept`, a golden that is
    missing or differs is written instead; by default pytest's --accept-goldens decides that.
    """
    __tracebackhide__ = True
    rules = Rules.of(
        {
            "tolerance": tolerance,
            "max_pixels": max_pixels,
            "find_phase": find_phase,
            "average": average,
            "region": region,
            "mask": mask,
        }
    )
    golden, run = path_from(path, "path"), _current_run()
    accept = None if accept is None else flag_from(accept, "accept")
    accepts = bool(run and run.accepts) if accept is None else accept
    with guarding():
        side = side_of(frames, "the new frames")
        new = open_alone(side, DumpOptions()) if isinstance(side, Path) else side
        with _claim_on(golden, run) as claim:
            check = check_golden(new, golden, rules)
            if accepts and check.state != "equal":
                if accept is None and claim and claim.exists():
                    raise AssertionError(
                        f"{golden} already holds another test's frames, those of "
                        f"{claim.read_text('utf-8')}: {check.text}"
                    )
                _replace(golden, new, check, run)
            if accepts or check.state == "equal":
                if claim and run:
                    claim.write_text(run.test_id, "utf-8", "replace")
                return
    lines = [f"{golden}: {check.text}" if check.comparison else f"{check.text.rstrip('.')}."]
    if check.comparison:
        lines.append(_page_written(check.comparison, golden, run))
    way = "run pytest with --accept-goldens" if run and accept is None else "give accept=True"
    raise AssertionError("\n".join([*lines, f"To take these frames as the golden, {way}."]))


def _current_run() -> "Run | None":
    """Outside pytest the plugin is not loaded, and pytest may not even be installed."""
    plugin = sys.modules.get("pytest_panelemu")
    return plugin.current_run() if plugin else None


@contextmanager
def _claim_on(golden: Path, run: "Run | None") -> Iterator[Path | None]:
    """Keep the run's other workers off a golden, and give the file that names its last user.

    That file exists once a test of this run has passed with the golden.
    """
    if run is None:
        yield None
        return
    from filelock import FileLock

    lead = CaptureName.of(golden).lead.resolve()
    name = str(lead) if sys.platform == "linux" else str(lead).casefold()
    claim = run.claims / hashlib.sha256(os.fsencode(name)).hexdigest()
    with explaining("use the temporary folder"):
        run.claims.mkdir(0o700, parents=True, exist_ok=True)
    with FileLock(claim.with_suffix(".lock")):
        yield claim


def _replace(golden: Path, new: CaptureReader, check: GoldenCheck, run: "Run | None") -> None:
    with explaining(f"write {golden}"):
        golden.parent.mkdir(parents=True, exist_ok=True)
    save_capture(new, golden)
    if run:
        why = check.text.partition("\n")[0]
        run.note(f"recorded {golden}" if check.state == "missing" else f"replaced {golden}: {why}")


def _page_written(result: Comparison, golden: Path, run: "Run | None") -> str:
    """A sentence that says where. The name's hash keeps it off any file but an earlier page."""
    from emulator._compare.page import comparison_page

    owner = f"{run.test_id if run else ''} {golden.absolute()}".encode(errors="replace")
    name = f"{file_word(golden.name)}-{hashlib.sha256(owner).hexdigest()[:10]}.html"
    try:
        with explaining("write the comparison page"):
            folder = run.pages if run else Path(tempfile.mkdtemp(prefix="panelemu-"))
            folder.mkdir(parents=True, exist_ok=True)
        write_file(folder / name, comparison_page(result))
    except InputError as error:
        return f"There is no page: {error}"
    return f"The comparison page is {folder / name}"
