"""The commands `record`, `compare`, `inspect`, `report`, `flicker` and `view` as Python functions.

An argument that is not described here means the same as the command's option of that name.
"""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

from numpy.typing import ArrayLike

from emulator._api.arguments import FileName, Frames, frames_of, source_of
from emulator._api.capture import AnyCapture, Capture, read_capture, side_of
from emulator._api.results import CompareResult, FlickerResult, InspectResult, ReportResult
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
from emulator._base.options import optional_path_from
from emulator._captures.reader import memory_capture
from emulator._files.guard import guarding
from emulator._files.reports import remove_old_reports
from emulator._profile.load import AnyProfile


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
    from emulator._commands import record as command

    with guarding():
        if isinstance(source, Capture):
            side_of(source, "source")  # This keeps the output off the capture's files.
        options = command.RecordOptions.of(
            {
                "source": source_of(source),
                "profile": profile,
                "output": output,
                "stage": stage,
                "frames": frames,
                "start_frame": start_frame,
                "view": view,
                "gain": gain,
                "subpixels": subpixels,
                "exposure": exposure,
                "speed": speed,
                "versus": versus,
                "versus_mode": versus_mode,
                "host": host,
                "zoom": zoom,
                "region": region,
                "slow": slow,
                "size": size,
                "fit": fit,
                "pixel_format": pixel_format,
                "backend": backend,
            }
        )
        manifest, kept = command.record(options)
    if options.output:
        return read_capture(options.output)
    return Capture(memory_capture("the recording", kept, manifest))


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
    dump_type: Literal["u8", "u16le", "u16be", "f32", "i32"] | None = None,
    dump_packed: int | None = None,
    dump_radix: Literal["hex", "decimal", "binary"] | None = None,
    html: FileName | None = None,
) -> CompareResult:
    """Say what differs between two captures, each a file's name, a `Capture` or an array.

    `mask` is true, or white, where pixels are compared. If one capture has just the size of
    `region`, that is cut from the other one only.
    """
    from emulator._commands import compare as command

    with _guarding_page(html) as page:
        options = command.CompareOptions.of(
            {
                "a": side_of(a, "the array a"),
                "b": side_of(b, "the array b"),
                "tolerance": tolerance,
                "max_pixels": max_pixels,
                "find_phase": find_phase,
                "average": average,
                "profile": profile,
                "region": region,
                "mask": mask,
                "size": size,
                "channels": channels,
                "dump_type": dump_type,
                "dump_packed": dump_packed,
                "dump_radix": dump_radix,
                "html_file": page,
            }
        )
        result = command.compare(options)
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
    dump_type: Literal["u8", "u16le", "u16be", "f32", "i32"] | None = None,
    dump_packed: int | None = None,
    dump_radix: Literal["hex", "decimal", "binary"] | None = None,
    html: FileName | None = None,
    region: tuple[int, int, int, int] | None = None,
) -> InspectResult:
    """Tell whether a capture of a still shows a dither, and which.

    With `source`, the picture that was shown, the result's `profile` is a clone of the device,
    and `output` is where to write that. `region` is the part of the capture to look at.
    """
    from emulator._commands import inspect as command
    from emulator._inspect.clone import read_back

    with _guarding_page(html) as page:
        options = command.InspectOptions.of(
            {
                "capture": side_of(capture, "the capture"),
                "source": _still_of(source),
                "output": output,
                "input_bits": input_bits,
                "bits": bits,
                "size": size,
                "channels": channels,
                "dump_type": dump_type,
                "dump_packed": dump_packed,
                "dump_radix": dump_radix,
                "html_file": page,
                "region": region,
            }
        )
        findings, _ = command.inspect(options)
    result = InspectResult(findings.as_json(), "\n".join(findings.lines()))
    result.profile = read_back(findings.clone.draft).profile if findings.clone else None
    return result


def report(
    profile: AnyProfile = DEFAULT_PROFILE,
    *,
    limits: FileName | Mapping[str, Any] | None = None,
    html: FileName | None = None,
    source: FileName | Frames | None = None,
    frames: int | None = None,
    size: tuple[int, int] | None = None,
    fit: bool = False,
    pixel_format: str = "rgb24",
    backend: BackendName = "gpu",
) -> ReportResult:
    """A panel's figures, as in the JSON of `panelemu report`.

    With `limits`, a file or its keys, they include `limits` and `passed`. With `source`, a name
    or input codes, they include the backlight's power and the clipped pixels on it.
    """
    from emulator._analysis.report.table import notes
    from emulator._commands import report as command

    with _guarding_page(html) as page:
        if isinstance(source, Capture):
            side_of(source, "source")  # This keeps the page off the capture's files.
        options = command.ReportOptions.of(
            {
                "profiles": [profile],
                "limits": limits,
                "html_file": page,
                "source": None if source is None else source_of(source),
                "frames": frames,
                "size": size,
                "fit": fit,
                "pixel_format": pixel_format,
                "backend": backend,
            }
        )
        [figures], [checks] = command.report(options)
    lines = [f"{name}: {value}" for name, value in figures["summary"].items()] + notes([figures])
    return ReportResult(figures, "\n".join([*map(str, checks)] or lines))


def flicker(
    trace: FileName | ArrayLike,
    *,
    column: str | int | None = None,
    time_unit: Literal["s", "ms", "us", "ns"] | None = None,
    sample_hz: float | None = None,
    one_cycle: bool = False,
    limits: FileName | Mapping[str, Any] | None = None,
    html: FileName | None = None,
) -> FlickerResult:
    """Percent flicker, flicker index, SVM and JEITA of a light sensor's trace, in its `summary`.

    `trace` is a file's name, or (times, levels) with the times in seconds, or with `sample_hz` the
    levels alone. A figure that the trace cannot give is None, and `left_out` says why.
    """
    from emulator._analysis.temporal.table import trace_notes, trace_rows
    from emulator._commands import flicker as command

    with _guarding_page(html) as page:
        options = command.FlickerOptions.of(
            {
                "trace": trace,
                "column": column,
                "time_unit": time_unit,
                "sample_hz": sample_hz,
                "one_cycle": one_cycle,
                "limits": limits,
                "html_file": page,
            }
        )
        result, checks = command.flicker(options)
    rows = [f"{label}: {text}" for label, text in trace_rows(result).items()]
    return FlickerResult(result, "\n".join([*rows, *trace_notes(result), *map(str, checks)]))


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
    stage: str | None = None,
) -> dict[str, Any]:
    """Show a source as the panel would, until the window is closed; then give the measured rates.

    Call it from the main thread. A profile that is given by its name is reloaded as it is saved.
    `stage` names a buffer to show as a heat map, such as "levels" or "zones.z".
    """
    from emulator._commands import view as command

    with guarding():
        options = command.ViewOptions.of(
            {
                "source": None if source is None else source_of(source),
                "profile": profile,
                "versus": versus,
                "versus_mode": versus_mode,
                "view": view,
                "gain": gain,
                "subpixels": subpixels,
                "exposure": exposure,
                "speed": speed,
                "host": host,
                "stage": stage,
                "windowed": windowed,
                "monitor": monitor,
                "overlay": overlay,
                "zoom": zoom,
                "slow": slow,
                "unpaced": unpaced,
                "frames": frames,
                "seconds": seconds,
                "size": size,
                "fit": fit,
                "pixel_format": pixel_format,
                "cache_mb": cache_mb,
                "capture_dir": capture_dir,
                "allow_python": allow_python,
            }
        )
        return command.view(options)


@contextmanager
def _guarding_page(html: FileName | None) -> Iterator[Path | None]:
    """Start a guard, and remove the page of an earlier run before anything can fail."""
    with guarding():
        remove_old_reports(page := optional_path_from(html, "html"))
        yield page


def _still_of(source: FileName | ArrayLike | None) -> str | Array | None:
    if source is None or isinstance(source, str | os.PathLike):
        return None if source is None else os.fspath(source)
    picture, *more = frames_of(source, "source")
    if more:
        raise InputError(f"source must be one still, but has {1 + len(more)} frames.")
    return picture
