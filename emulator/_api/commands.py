"""`record`, `compare`, `inspect`, `report` and `view`. Each imports what is heavy when it runs.

An argument that is not described means what the command's option of that name does.
"""

import os
from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from emulator._api.arguments import (
    FileName,
    Frames,
    frames_of,
    guarded_profile,
    output_of,
    path_of,
    source_of,
)
from emulator._api.capture import AnyCapture, Capture, read_capture, side_of
from emulator._api.emulator import compiled_of
from emulator._api.results import CompareResult, InspectResult, ReportResult
from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._base.names import (
    DEFAULT_GAIN,
    DEFAULT_PROFILE,
    BackendName,
    Subpixels,
    VersusMode,
    View,
)
from emulator._captures.dumps import DumpOptions
from emulator._captures.reader import memory_capture
from emulator._files.guard import guarding
from emulator._files.reports import remove_old_reports
from emulator._files.writing import claim_outputs, write_file
from emulator._profile.load import AnyProfile

if TYPE_CHECKING:
    from emulator._viewer.pane import ProfileRef


def record(
    source: FileName | Frames,
    profile: AnyProfile = DEFAULT_PROFILE,
    output: FileName | None = None,
    *,
    stage: str = "screen",
    frames: int | None = None,
    start_frame: int = 0,
    view: View = "light",
    gain: float = DEFAULT_GAIN,
    subpixels: Subpixels = "auto",
    exposure: float = 1,
    speed: tuple[float, float] | None = None,
    versus: AnyProfile | None = None,
    versus_mode: VersusMode = "split",
    host: Mapping[str, Any] | None = None,
    zoom: int = 1,
    region: tuple[int, int, int, int] | None = None,
    slow: int = 1,
    size: tuple[int, int] | None = None,
    fit: bool = False,
    pixel_format: str = "rgb24",
    backend: BackendName = "gpu",
) -> Capture:
    """Record any stage or view: to the file `output`, or else in memory.

    `source` is a name, or input codes of (height, width, 3) or of (frames, height, width, 3).
    """
    arguments = dict(locals())

    from emulator._commands.record import RecordJob, RecordOptions, record_capture

    options, path = RecordOptions.of(arguments), output_of(output, "output")
    kept: list[Array] = []
    with guarding():
        if isinstance(source, Capture):
            side_of(source, "source")
        spec, supplied = source_of(source)
        other = None if versus is None else guarded_profile(versus)
        job = RecordJob(spec, guarded_profile(profile), other, options, supplied)
        manifest = record_capture(job, path or kept)
    return read_capture(path) if path else Capture(memory_capture("the recording", kept, manifest))


def compare(
    a: AnyCapture,
    b: AnyCapture,
    *,
    tolerance: float | None = None,
    max_pixels: int = 0,
    find_phase: bool = False,
    average: bool = False,
    profile: AnyProfile | None = None,
    region: tuple[int, int, int, int] | None = None,
    mask: FileName | ArrayLike | None = None,
    size: tuple[int, int] | None = None,
    channels: int | None = None,
    dump_type: Literal["u8", "u16le", "u16be", "f32"] | None = None,
    dump_packed: int | None = None,
    dump_radix: Literal["hex", "decimal", "binary"] | None = None,
    html: FileName | None = None,
) -> CompareResult:
    """Say what differs between two captures, each a file's name, a `Capture` or an array.

    `mask` is true, or white, where pixels are compared. If one capture has just the size of
    `region`, that is cut from the other one only.
    """
    arguments = dict(locals())

    from emulator._compare import comparison
    from emulator._compare.result import Rules

    with guarding():
        remove_old_reports(page := output_of(html, "html"))
        rules, dump = Rules.of(arguments), DumpOptions.of(arguments)
        sides = side_of(a, "the array a"), side_of(b, "the array b")
        claim_outputs(page)
        compiled = None if profile is None else guarded_profile(profile)
        result = comparison.compare(sides, rules, dump, compiled, allows_border=True)
        if page:
            from emulator._compare.page import comparison_page

            write_file(page, comparison_page(result))
    return CompareResult(result.as_json(), result.text())


def inspect(
    capture: AnyCapture,
    source: FileName | ArrayLike | None = None,
    output: FileName | None = None,
    *,
    input_bits: int | None = None,
    bits: int | None = None,
    size: tuple[int, int] | None = None,
    channels: int | None = None,
    dump_type: Literal["u8", "u16le", "u16be", "f32"] | None = None,
    dump_packed: int | None = None,
    dump_radix: Literal["hex", "decimal", "binary"] | None = None,
    html: FileName | None = None,
    region: tuple[int, int, int, int] | None = None,
) -> InspectResult:
    """Tell whether a capture of a still shows a dither, and which.

    With `source`, the picture that was shown, the result's `profile` is a clone of the device,
    and `output` is where to write that. `region` is the part of the capture to look at.
    """
    arguments = dict(locals())

    from emulator._analysis.pages import render_page
    from emulator._inspect.clone import read_back
    from emulator._inspect.opening import InspectOptions, inspect_capture
    from emulator._profile.saving import save_profile

    with guarding():
        remove_old_reports(page := output_of(html, "html"))
        options, path = InspectOptions.of(arguments), output_of(output, "output")
        if path and source is None:
            raise InputError("output needs source, the picture that was shown.")
        side = side_of(capture, "the capture")
        claim_outputs(path, page)
        findings = inspect_capture(side, _shown(source), options, bool(page))
        if page:
            write_file(page, render_page("inspect.html", findings=findings))
        if path:
            save_profile(findings.checked_clone().draft, path)
    result = InspectResult(findings.as_json(), "\n".join(findings.lines()))
    result.profile = read_back(findings.clone.draft).profile if findings.clone else None
    return result


def report(
    profile: AnyProfile = DEFAULT_PROFILE,
    *,
    limits: FileName | Mapping[str, Any] | None = None,
    html: FileName | None = None,
) -> ReportResult:
    """A panel's figures, as in the JSON of `panelemu report`.

    With `limits`, a file or its keys, they include `limits` and `passed`.
    """
    from emulator._analysis.report.figures import panel_figures
    from emulator._analysis.report.sign_off import judge, read_limits

    with guarding():
        remove_old_reports(page := output_of(html, "html"))
        compiled, wanted = guarded_profile(profile), {}
        if limits is not None:
            wanted = read_limits(
                limits if isinstance(limits, Mapping) else path_of(limits, "limits")
            )
        claim_outputs(page)
        figures = panel_figures(compiled)
        outcomes = judge(figures, wanted)
        if page:
            from emulator._analysis.report.page import report_page

            write_file(page, report_page([figures], [compiled], [outcomes]))
    lines = [f"{name}: {value}" for name, value in figures["summary"].items()]
    return ReportResult(figures, "\n".join([*map(str, outcomes)] or lines))


def view(
    source: FileName | Frames | None = None,
    profile: AnyProfile | None = None,
    *,
    versus: AnyProfile | None = None,
    versus_mode: VersusMode = "split",
    view: View = "light",
    gain: float = DEFAULT_GAIN,
    subpixels: Subpixels = "auto",
    exposure: float = 1,
    speed: tuple[float, float] | None = None,
    host: Mapping[str, Any] | None = None,
    windowed: bool = False,
    monitor: int = 0,
    overlay: bool = True,
    zoom: int | None = None,
    slow: int = 1,
    unpaced: bool = False,
    frames: int | None = None,
    seconds: float | None = None,
    size: tuple[int, int] | None = None,
    fit: bool = False,
    pixel_format: str = "rgb24",
    cache_mb: int = 1024,
    capture_dir: FileName = ".",
    allow_python: bool = False,
) -> dict[str, Any]:
    """Show a source as the panel would, until the window is closed; then give the measured rates.

    Call it from the main thread. A profile that is given by its name is reloaded as it is saved.
    """
    arguments = dict(locals())

    from emulator._viewer.app import run_viewer
    from emulator._viewer.settings import ViewOptions

    options = ViewOptions.of(arguments)
    with guarding():
        spec, supplied = (None, None) if source is None else source_of(source)
        measured = run_viewer(options.settings(spec, _ref(profile), _ref(versus), supplied))
    if measured.interrupted:
        raise KeyboardInterrupt
    return asdict(measured)


def _shown(source: FileName | ArrayLike | None) -> str | Array | None:
    if source is None or isinstance(source, str | os.PathLike):
        return None if source is None else os.fspath(source)
    picture, *more = frames_of(source, "source")
    if more:
        raise InputError(f"source must be one still, but has {1 + len(more)} frames.")
    return picture


def _ref(profile: AnyProfile | None) -> "ProfileRef | None":
    from emulator._viewer.pane import ProfileRef

    if profile is None or isinstance(profile, str | os.PathLike):
        return None if profile is None else ProfileRef(os.fspath(profile))
    loaded = compiled_of(profile).profile
    return ProfileRef(loaded.name, loaded=loaded)
