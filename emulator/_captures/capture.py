"""Writing one capture with its manifest, so that it appears whole or not at all."""

import hashlib
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager, nullcontext
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path

import numpy as np

from emulator._base.arrays import Array, rounded
from emulator._base.errors import InputError, explaining
from emulator._base.hashing import file_hash
from emulator._base.memory import OVERLAP_BYTES
from emulator._base.output import finish_set, own_folder, writing_set
from emulator._base.picture import Picture
from emulator._captures.layout import FOR_SHARING, Layout
from emulator._captures.manifest import (
    Manifest,
    SourceRecord,
    TablesRecord,
    frame_hash,
    manifest_path,
    read_manifest,
)
from emulator._captures.writers import Setting, Writer, open_writer
from emulator._profile.load import profile_files, resolved_keys
from emulator._sources.source import Source
from emulator._tables.build import Tables
from emulator._tables.output import Output


@dataclass(frozen=True)
class Subject:
    """What a capture is of."""

    tables: Tables
    output: Output
    source: Source
    renderer: str
    first_frame: int = 0
    slow: int = 1
    fit: bool = False
    bypassed: tuple[str, ...] = ()


class Capture:
    """Takes frames, and hashes and encodes them on another thread."""

    def __init__(
        self, subject: Subject, writer: Writer, layout: Layout, pool: ThreadPoolExecutor
    ) -> None:
        self._subject, self._writer, self._layout, self._pool = subject, writer, layout, pool
        self._pending: deque[Future[None]] = deque()
        self._hashes: list[str] = []
        self._shape = (0, 0, 0)
        self._source_frames = hashlib.sha256()
        self._last_picture: Picture | None = None
        self.count = 0
        self.files: list[str] = []
        self.light_step: float | None = None
        if subject.output.stage == "light" and layout.suffix in (".png", ".mkv"):
            self.light_step = float(subject.tables.light.primaries.sum(axis=0).max()) / 65535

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
        subject, lossy = self._subject, self._layout.suffix == ".mp4"
        tables, output, digest = subject.tables, subject.output, source_digest.result()
        on_screen = output.stage == "screen"
        return Manifest(
            release=version("panel-emulator"),
            renderer=subject.renderer,
            source=SourceRecord(
                name=subject.source.name.encode(errors="replace").decode(),
                still=subject.source.is_still,
                sha256=digest or self._source_frames.hexdigest(),
                hashed="files" if digest else "frames",
                fit=subject.fit,
            ),
            stage=output.stage,
            view=output.view if on_screen else None,
            gain=output.gain if on_screen and output.view == "amplified" else None,
            host=output.host.model_dump(mode="json") if on_screen else None,
            viewport=asdict(output.viewport) if output.viewport else None,
            bypassed=list(subject.bypassed),
            first_frame=subject.first_frame,
            rate=tables.refresh.as_integer_ratio(),
            slow=subject.slow,
            period=output.period(tables),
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
            profile=resolved_keys(tables.profile),
            tables=TablesRecord.of(tables),
        )

    def _store(self, frame: Array, picture: Picture) -> None:
        if not self._subject.source.reel.files and picture is not self._last_picture:
            self._source_frames.update(np.ascontiguousarray(picture.pixels).data)
            self._last_picture = picture
        if self.light_step:
            codes = np.empty(frame.shape, np.uint16)
            for target, row in zip(codes, frame, strict=True):
                target[:] = rounded(row / self.light_step).clip(0, 65535)
            frame = codes
        self._hashes.append(frame_hash(frame))
        self._writer.write(frame)


@contextmanager
def writing_capture(path: Path, subject: Subject) -> Iterator[Capture]:
    layout = Layout.of(path)
    _check_fit(layout, subject)
    lead, bits = layout.lead, subject.output.bits(subject.tables) or 16
    home = own_folder(path) if lead != path else nullcontext()
    with home, writing_set(lead, _earlier_files(layout)) as folder:
        setting = Setting(folder, layout, subject.tables.refresh / subject.slow, bits)
        with closing(open_writer(setting)) as writer, ThreadPoolExecutor(1) as pool:
            capture = Capture(subject, writer, layout, pool)
            digest = subject.source.digest_later()
            yield capture
            manifest = capture.finish(folder, digest)
        (folder / manifest_path(lead).name).write_bytes(manifest.text().encode())


def _check_fit(layout: Layout, subject: Subject) -> None:
    output = subject.output
    if layout.suffix in FOR_SHARING and (output.stage != "screen" or output.host.bits != 8):
        raise InputError(
            f"{layout.suffix} is for viewing and holds only the 8-bit screen. "
            "Use --view signal to see drive codes, or .mkv, .png or .npy to keep a stage."
        )
    if subject.slow > 1 and layout.suffix not in (*FOR_SHARING, ".mkv"):
        raise InputError(f"--slow sets a playing rate, which {layout.suffix} does not have.")
    folder = layout.lead.parent.resolve()
    for file in (*subject.source.reel.files, *profile_files(subject.tables.profile)):
        is_frame = layout.suffix == ".png" and layout.is_frame_name(file.name)
        if (file.name == layout.lead.name or is_frame) and file.parent.resolve() == folder:
            raise InputError(f"recording to {layout.lead} would replace its input {file}.")


def _earlier_files(layout: Layout) -> list[str]:
    """The frames of the sequence that is being replaced, which may have been a longer one."""
    with explaining(f"write {layout.lead}"):
        finish_set(layout.lead)
    try:
        files = read_manifest(manifest_path(layout.lead)).files
    except InputError:
        return []
    return [name for name in files if name == layout.lead.name or layout.is_frame_name(name)]
