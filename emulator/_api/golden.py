"""`assert_golden`."""

import hashlib
import tempfile
from pathlib import Path

from numpy.typing import ArrayLike

from emulator import _pytest_plugin
from emulator._api.arguments import FileName, path_of
from emulator._api.capture import AnyCapture, side_of
from emulator._base.errors import InputError, explaining
from emulator._base.guard import guarding
from emulator._base.output import write_file
from emulator._base.wording import file_word
from emulator._captures.dumps import DumpOptions, open_alone
from emulator._captures.storing import save_capture
from emulator._compare.golden import check_golden
from emulator._compare.result import Comparison, Rules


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
    rules, golden, run = Rules.of(locals()), path_of(path, "path"), _pytest_plugin.current_run()
    with guarding():
        side = side_of(frames, "the new frames")
        new = open_alone(side, DumpOptions()) if isinstance(side, Path) else side
        check = check_golden(new, golden, rules)
        accepts = accept or (accept is None and run and run.accepts)
        if run and (accepts or check.state == "equal"):
            if accept is None and check.state != "equal" and golden.absolute() in run.settled:
                raise AssertionError(f"{golden} already holds another test's frames: {check.text}")
            run.settled.add(golden.absolute())
        if check.state == "equal":
            return
        if accepts:
            with explaining(f"write {golden}"):
                golden.parent.mkdir(parents=True, exist_ok=True)
            save_capture(new, golden)
            if run:
                why = check.text.partition("\n")[0]
                run.note(
                    f"recorded {golden}"
                    if check.state == "missing"
                    else f"replaced {golden}: {why}"
                )
            return
    lines = [f"{golden}: {check.text}" if check.comparison else f"{check.text.rstrip('.')}."]
    if check.comparison:
        lines.append(_page_written(check.comparison, golden, run))
    way = "run pytest with --accept-goldens" if run and accept is None else "give accept=True"
    raise AssertionError("\n".join([*lines, f"To take these frames as the golden, {way}."]))


def _page_written(result: Comparison, golden: Path, run: _pytest_plugin.Run | None) -> str:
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
