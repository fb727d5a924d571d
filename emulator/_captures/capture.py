"""Writing one capture with its manifest, so that it appears whole or not at all."""

import hashlib
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager, nullcontext
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from emulator._base.arrays import Array, rounded
from emulator._base.errors import InputError
from emulator._base.hashing import file_hash
from emulator._base.memory import OVERLAP_BYTES
from emulator._base.names import VersusMode
from emulator._base.output import own_folder, writing_set
from emulator._base.picture import Picture
from emulator._captures.layout import FOR_SHARING, Layout
from emulator._captures.manifest import (
    Manifest,
    SourceRecord,
    StageRecord,
    frame_hash,
    light_step,
    listed_files,
    manifest_path,
)
from emulator._captures.table_records import format_1_tables, format_2_tables, stage_record
from emulator._captures.writers import Setting, Writer, open_writer
from emulator._output.request import Output
from emulator._reference.versus import combined
from emulator._sources.source import Source
from emulator._tables.build import Tables
from emulator._tables.keys import resolved_keys


@dataclass(frozen=True)
class CaptureSpec:
    """What a capture is of."""

    tables: Tables
    output: Output
    source: Source
    renderer: str
    first_frame: int = 0
    slow: int = 1
    fit: bool = False
    bypassed: tuple[str, ...] = ()
    versus: Tables | None = None
    versus_mode: VersusMode = "split"

    @property
    def period(self) -> int:
        return self.output.period(*filter(None, (self.tables, self.versus)))

    @property
    def shows_difference(self) -> bool:
        return self.versus is not None and self.versus_mode == "difference"

    def frame_of(self, sides: list[Array]) -> Array:
        """From side A's frame, and B's if there is one."""
        if len(sides) == 1:
            return sides[0]
        top = 2**self.output.host.bits - 1
        return combined(sides[0], sides[1], self.versus_mode, self.output.gain, top)


class Capture:
    """Takes frames, and hashes and encodes them on another thread."""

    def __init__(
        self, spec: CaptureSpec, writer: Writer, layout: Layout, pool: ThreadPoolExecutor
    ) -> None:
        self._spec, self._writer, self._layout, self._pool = spec, writer, layout, pool
        self._pending: deque[Future[None]] = deque()
        self._hashes: list[str] = []
        self._shape = (0, 0, 0)
        self._source_frames = hashlib.sha256()
        self._last_picture: Picture | None = None
        self.count = 0
        self.files: list[str] = []
        self.light_step: float | None = None
        if spec.output.stage == "light" and layout.suffix in (".png", ".mkv"):
            self.light_step = light_step(spec.tables.light)

    def add(self, frame: Array, picture: Picture) -> None:
        """`picture` is the source frame that it was made from."""
        self._pending.append(self._pool.submit(self._store, frame, picture))
        while len(self._pending) > min(4, OVERLAP_BYTES // frame.nbytes):
            self._pending.popleft().result()
        self._shape = frame.shape
        self.count += 1

    def finish(self, folder: Path, source_digest: "Future[str | None]") -> Manifest:
        for pending in self._pending:
            pending.result()
        if not self.count:
            raise InputError("there is no frame to record.")
        self.files = self._writer.finish()
        spec, lossy = self._spec, self._layout.suffix == ".mp4"
        tables, output, digest = spec.tables, spec.output, source_digest.result()
        on_screen = output.stage == "screen"
        extras, stages = _format_2_settings(spec), tables.pipeline.stages
        is_format_1 = tables.fits_format_1 and not extras
        has_gain = on_screen and (output.view == "amplified" or spec.shows_difference)
        is_renamed = is_format_1 and output.stage in set(tables.pipeline.names) - set(
            tables.stage_names()
        )
        return Manifest(
            format=1 if is_format_1 else 2,
            release=version("panel-emulator"),
            renderer=spec.renderer,
            source=SourceRecord(
                name=spec.source.name.encode(errors="replace").decode(),
                still=spec.source.is_still,
                sha256=digest or self._source_frames.hexdigest(),
                hashed="files" if digest else "frames",
                fit=spec.fit,
            ),
            stage="drive" if is_renamed else output.stage,
            view=output.view if on_screen else None,
            gain=output.gain if has_gain else None,
            host=output.host.model_dump(mode="json") if on_screen else None,
            viewport=asdict(output.viewport) if output.viewport else None,
            bypassed=list(spec.bypassed),
            first_frame=spec.first_frame,
            rate=tables.refresh.as_integer_ratio(),
            slow=spec.slow,
            period=spec.period,
            width=self._shape[1],
            height=self._shape[0],
            channels=self._shape[2],
            bits=output.bits(tables),
            light_step=self.light_step,
            lossy=lossy,
            files=self.files,
            file_sha256=file_hash(folder / self.files[0]) if lossy else None,
            frames=self.count,
            frame_sha256=self._hashes,
            profile_name=tables.profile.name,
            profile=resolved_keys(tables),
            tables=format_1_tables(tables) if is_format_1 else format_2_tables(tables),
            stages=None if is_format_1 else [StageRecord(**stage_record(each)) for each in stages],
            **extras,
        )

    def _store(self, frame: Array, picture: Picture) -> None:
        if not self._spec.source.reader.files and picture is not self._last_picture:
            self._source_frames.update(np.ascontiguousarray(picture.pixels).data)
            self._last_picture = picture
        if self.light_step:
            codes = np.empty(frame.shape, np.uint16)
            for target, row in zip(codes, frame, strict=True):
                target[:] = rounded(row / self.light_step).clip(0, 65535)
            frame = codes
        self._hashes.append(frame_hash(frame))
        self._writer.write(frame)


def _format_2_settings(spec: CaptureSpec) -> dict[str, Any]:
    """Those that are in use."""
    output, other = spec.output, spec.versus
    settings: dict[str, Any] = {
        "subpixels": None if output.subpixels == "auto" else output.subpixels,
        "exposure": output.exposure if output.exposure != 1 and output.shows_light else None,
        "speed": output.speed if output.view == "pursuit" else None,
    }
    if other:
        settings["versus"] = {
            "mode": spec.versus_mode,
            "profile_name": other.profile.name,
            "profile": resolved_keys(other),
            "tables": format_2_tables(other),
            "stages": [stage_record(each) for each in other.pipeline.stages],
        }
    return {key: value for key, value in settings.items() if value is not None}


@contextmanager
def writing_capture(path: Path, spec: CaptureSpec, frames: int | None = None) -> Iterator[Capture]:
    """`frames` is how many there will be, where that is known."""
    layout = Layout.of(path)
    _check_fit(layout, spec)
    lead, bits = layout.lead, spec.output.bits(spec.tables) or 16
    home = own_folder(path) if lead != path else nullcontext()
    with home, writing_set(lead, lambda: _earlier_files(layout), lead == path) as files:
        files.check(manifest_path(lead).name, *_names_at_stake(layout, frames))
        setting = Setting(files.scratch, layout, spec.tables.refresh / spec.slow, bits)
        with closing(open_writer(setting)) as writer, ThreadPoolExecutor(1) as pool:
            capture = Capture(spec, writer, layout, pool)
            digest = spec.source.digest_later()
            yield capture
            manifest = capture.finish(files.scratch, digest)
        files.write(manifest_path(lead).name, manifest.text())


def _check_fit(layout: Layout, spec: CaptureSpec) -> None:
    output = spec.output
    if layout.suffix in FOR_SHARING and (output.stage != "screen" or output.host.bits != 8):
        raise InputError(
            f"{layout.suffix} is for viewing and holds only the 8-bit screen. "
            "Use --view signal to see drive codes, or .mkv, .png or .npy to keep a stage."
        )
    if spec.slow > 1 and layout.suffix not in (*FOR_SHARING, ".mkv"):
        raise InputError(f"--slow sets a playing rate, which {layout.suffix} does not have.")


def _names_at_stake(layout: Layout, frames: int | None) -> list[str]:
    """The names that the capture will take and that files may have already."""
    if layout.suffix != ".png" or (frames == 1 and not layout.is_numbered):
        return [layout.lead.name]
    taken = {layout.frame_index(file.name) for file in layout.lead.parent.iterdir()}
    indices = sorted(index for index in taken if index is not None)
    return [layout.frame_name(index) for index in indices if frames is None or index < frames]


def _earlier_files(layout: Layout) -> list[str]:
    """The manifest that is being replaced, and its frames, of which there may have been more."""
    manifest = manifest_path(layout.lead)
    if (listed := listed_files(manifest)) is None:
        return []
    lead = layout.lead.name.lower()
    frames = [
        name for name in listed if name.lower() == lead or layout.frame_index(name) is not None
    ]
    return [manifest.name, *frames]
