"""`benchmark`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from emulator._cli import options

if TYPE_CHECKING:
    from emulator._benchmark.rows import Row

Part = Literal["all", "shaders", "window", "processes"]


def benchmark(
    only: Annotated[Part, Option(help="Run one part.")] = "all",
    quick: Annotated[
        bool, Option("--quick", help="Few frames: a trial, not a measurement.")
    ] = False,
    picture: Annotated[
        str | None, Option(metavar="FILE", help="A photograph for the video to pan over.")
    ] = None,
    json_file: options.JsonOption = None,
) -> None:
    """Measure speed beside a copy shader, mpv and ffmpeg."""
    import os
    import warnings
    from dataclasses import asdict

    from emulator._benchmark.machine import with_stolen_time
    from emulator._files.writing import claim_outputs, json_text, write_file
    from emulator._render.gpu.context import headless_gpu

    claim_outputs(json_file)
    warnings.simplefilter("ignore")  # The window's cautions would repeat for every run.
    gpu, rows = headless_gpu(), []
    print(f"{gpu.renderer}, OpenGL {gpu.version}, {os.cpu_count()} cores", flush=True)
    for row in with_stolen_time(_rows(only, quick, picture)):
        rows.append(asdict(row))
        value = "" if row.value is None else f"{row.value:.2f} {row.unit:3}"
        remark = row.remark if row.ratio is None else f"{row.ratio:.2f} {row.remark}"
        remark += " ({:.2f} to {:.2f})".format(*row.spread) if row.spread else ""
        target = f"{'met' if row.met else 'MISSED'}: {row.target}" if row.target else ""
        print(f"{row.work:44}{value:>11}  {remark:46}  {target}".rstrip(), flush=True)
    if json_file:
        write_file(json_file, json_text({"renderer": gpu.renderer, "quick": quick, "rows": rows}))


def _rows(only: Part, quick: bool, picture: str | None) -> "Iterator[Row]":
    from tempfile import TemporaryDirectory

    from emulator._benchmark import shaders, window
    from emulator._benchmark.clip import write_clip
    from emulator._benchmark.processes import Races
    from emulator._benchmark.rows import missing
    from emulator._render.gpu.context import headless_gpu

    frames = 2 if quick else 360
    with TemporaryDirectory(prefix="panelemu-") as name:
        if only != "shaders":  # First, so that a bad picture is refused at once.
            write_clip(clip := Path(name) / "clip.mp4", picture, frames)
        if only in ("all", "shaders"):
            yield from shaders.shader_rows(headless_gpu(), 2 if quick else 60)
            yield from shaders.size_rows(headless_gpu(), 1 if quick else 15)
            yield from shaders.reference_rows(1 if quick else 9)
            yield from window.slider_rows(1 if quick else 15)
        if only == "shaders":
            return
        with window.a_display() as display:
            if display is None:
                yield missing("everything in a window", "there is no display, and no Xvfb")
            elif only != "processes":
                yield from window.still_rows(frames)
                yield from window.drag_rows(frames)
                yield from window.video_rows(clip, frames)
            if only != "window":
                races = Races(Path(name), 1 if quick else 3)
                yield from races.start_rows(display is not None)
                yield from races.window_rows(frames, display == "virtual") if display else ()
                yield from races.capture_rows(*((2, 2) if quick else (240, 120)))
                yield from races.suite_rows(1 if quick else 10)
