"""Describes a recording, hashes its frames, and makes its manifest."""

import hashlib
from concurrent.futures import Future
from dataclasses import asdict, dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from emulator._base.arrays import Array, rounded
from emulator._base.errors import InputError
from emulator._base.memory import OVERLAP_BYTES
from emulator._base.names import VersusMode
from emulator._base.picture import Picture
from emulator._base.threads import BackgroundWorker
from emulator._captures.manifest import (
    Manifest,
    SourceRecord,
    StageRecord,
    frame_hash,
    light_step,
)
from emulator._captures.naming import CaptureName
from emulator._captures.record import settling_frames
from emulator._captures.table_records import format_1_tables, format_2_tables, stage_record
from emulator._captures.writers import Writer
from emulator._files.guard import file_hash
from emulator._profile.compiled import CompiledProfile
from emulator._profile.keys import resolved_keys
from emulator._profile.schema import needs_format_3
from emulator._render.reference.versus import combined
from emulator._render.request import Output
from emulator._sources.source import Source


@dataclass(frozen=True)
class CaptureSpec:
    """What is being recorded: the profile, the source, and which output of the panel."""

    compiled: CompiledProfile
    output: Output
    source: Source
    renderer: str
    first_frame: int = 0
    slow: int = 1
    fit: bool = False
    bypassed: tuple[str, ...] = ()
    versus: CompiledProfile | None = None
    versus_mode: VersusMode = "split"
    versus_nits: float | str | None = None
    """Side B's `host.nits`, if that differs from side A's."""

    @property
    def sides(self) -> list[CompiledProfile]:
        return list(filter(None, (self.compiled, self.versus)))

    @property
    def needs_format_3(self) -> bool:
        is_new_view = self.output.view == "backlight" or self.versus_nits is not None
        return is_new_view or any(needs_format_3(side.profile) for side in self.sides)

    @property
    def shows_difference(self) -> bool:
        return self.versus is not None and self.versus_mode == "difference"

    def frame_of(self, sides: list[Array]) -> Array:
        """Return the frame to record, from side A's frame and side B's if there is one."""
        if len(sides) == 1:
            return sides[0]
        top = 2**self.output.host.bits - 1
        return combined(sides[0], sides[1], self.versus_mode, self.output.gain, top)


class CaptureWriter:
    """Takes frames, and hashes and encodes them on another thread."""

    def __init__(
        self, spec: CaptureSpec, writer: Writer, destination: CaptureName, worker: BackgroundWorker
    ) -> None:
        self._spec, self._writer, self._worker = spec, writer, worker
        self._destination = destination
        self._hashes: list[str] = []
        self._shape = (0, 0, 0)
        self._source_frames = hashlib.sha256()
        self._last_picture: Picture | None = None
        self.count = 0
        self.manifest: Manifest | None = None
        """The manifest, which is None until `finish` has made it."""
        self.light_step: float | None = None
        if spec.output.stage == "light" and destination.suffix in (".png", ".mkv"):
            self.light_step = light_step(spec.compiled.light)

    def add(self, frame: Array, picture: Picture) -> None:
        """Add a frame of (rows, columns, channels). `picture` is the source frame that it shows."""
        self._worker.submit(partial(self._store, frame, picture))
        self._worker.wait(min(4, OVERLAP_BYTES // frame.nbytes))
        self._shape = frame.shape
        self.count += 1

    def finish(self, folder: Path, source_digest: "Future[str | None]") -> Manifest:
        self._worker.wait()
        if not self.count:
            raise InputError("there is no frame to record.")
        files = self._writer.finish()
        spec, lossy = self._spec, self._destination.suffix == ".mp4"
        compiled, output, digest = spec.compiled, spec.output, source_digest.result()
        on_screen = output.stage == "screen"
        extras, stages = _format_2_settings(spec), compiled.pipeline.stages
        is_format_1 = compiled.fits_format_1 and not (extras or spec.needs_format_3)
        settling = settling_frames(spec.sides)
        has_gain = on_screen and (output.view == "amplified" or spec.shows_difference)
        is_renamed = is_format_1 and output.stage in set(compiled.pipeline.names) - set(
            compiled.stage_names()
        )
        self.manifest = Manifest(
            format=1 if is_format_1 else 3 if spec.needs_format_3 else 2,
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
            rate=compiled.refresh.as_integer_ratio(),
            slow=spec.slow,
            period=None if settling else output.period(*spec.sides),
            settling_frames=settling or None,
            width=self._shape[1],
            height=self._shape[0],
            channels=self._shape[2],
            bits=output.bits(compiled),
            light_step=self.light_step,
            lossy=lossy,
            files=files,
            file_sha256=file_hash(folder / files[0]) if lossy else None,
            frames=self.count,
            frame_sha256=self._hashes,
            profile_name=compiled.profile.name,
            profile=resolved_keys(compiled),
            tables=format_1_tables(compiled) if is_format_1 else format_2_tables(compiled),
            stages=None if is_format_1 else [StageRecord(**stage_record(each)) for each in stages],
            **extras,
        )
        return self.manifest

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
    """Return the settings in use that only format 2 of the manifest can hold."""
    output, other = spec.output, spec.versus
    settings: dict[str, Any] = {
        "subpixels": None if output.subpixels == "auto" else output.subpixels,
        "exposure": output.exposure if output.exposure != 1 and output.has_exposure else None,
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
        if spec.versus_nits is not None:
            settings["versus"]["nits"] = spec.versus_nits
    return {key: value for key, value in settings.items() if value is not None}
