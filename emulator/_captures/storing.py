"""Writes a capture and its manifest, either completely or not at all."""

import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from fractions import Fraction
from pathlib import Path

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._base.threads import BackgroundWorker
from emulator._base.wording import option
from emulator._captures.capture import CaptureSpec, CaptureWriter
from emulator._captures.manifest import Manifest, listed_files, manifest_path
from emulator._captures.naming import EXACT, FOR_SHARING, CaptureName
from emulator._captures.reader import CaptureReader, stored_dtype
from emulator._captures.writers import ListWriter, WriterSetup, open_writer
from emulator._files.sets import FileSet, own_folder, writing_set


@contextmanager
def writing_capture(
    path: Path, spec: CaptureSpec, frames: int | None = None
) -> Iterator[CaptureWriter]:
    """Give a writer for a capture at `path`. `frames` is how many will come, if that is known."""
    destination = CaptureName.of(path)
    _check_format(destination, spec)
    lead, bits = destination.lead, spec.output.bits(spec.compiled) or 16
    with _writing_files(path, frames) as files:
        setup = WriterSetup(files.scratch, destination, spec.compiled.refresh / spec.slow, bits)
        with closing(open_writer(setup)) as writer, closing(BackgroundWorker()) as worker:
            capture = CaptureWriter(spec, writer, destination, worker)
            digest = spec.source.digest_later()
            yield capture
            manifest = capture.finish(files.scratch, digest)
        files.write(manifest_path(lead).name, manifest.text())


@contextmanager
def keeping_capture(spec: CaptureSpec, kept: list[Array]) -> Iterator[CaptureWriter]:
    """Give a writer that appends its frames to `kept` and writes no file."""
    destination = CaptureName.of(Path("recording.npy"))
    _check_format(destination, spec)
    with closing(BackgroundWorker()) as worker:
        capture = CaptureWriter(spec, ListWriter(kept, destination), destination, worker)
        digest = spec.source.digest_later()
        yield capture
        capture.finish(Path(), digest)


def save_capture(capture: CaptureReader, path: Path) -> None:
    """Write an opened capture to `path`, with its manifest if it has one."""
    destination, manifest, first = CaptureName.of(path), capture.manifest, next(capture.read())
    if destination.suffix not in EXACT or (manifest and manifest.lossy):
        raise InputError(
            f"cannot write {path}: only exact captures are kept, as {', '.join(EXACT)}."
        )
    if manifest and manifest.is_buffer:
        _check_holds_cells(destination, manifest.stage)
    if manifest:
        dtype, bits = np.dtype(stored_dtype(manifest)), manifest.bits or 16
    else:
        dtype, bits = first.dtype, _bits_of_codes(capture)
        if destination.suffix == ".raw" or (destination.suffix == ".png" and capture.count > 1):
            raise InputError(f"{path} would need a manifest, which {capture.name} lacks. Use .npy.")
    if destination.suffix in (".png", ".mkv", ".avi") and (dtype.kind not in "ui" or bits > 16):
        raise InputError(f"{path} can hold only codes of up to 16 bits. Keep these frames as .npy.")
    _check_depth(destination, bits)
    rate = Fraction(*manifest.rate) / manifest.slow if manifest else Fraction(60)
    with _writing_files(path, capture.count) as files:
        with closing(open_writer(WriterSetup(files.scratch, destination, rate, bits))) as writer:
            for frame in capture.read():
                writer.write(frame.astype(dtype, copy=False))
            names = writer.finish()
        if manifest:
            text = manifest.model_copy(update={"files": names, "suite": None}).text()
            files.write(manifest_path(destination.lead).name, text)


def copy_capture(folder: Path, manifest: Manifest, path: Path) -> None:
    """Copy a capture from `folder` to `path`. It must have been recorded under the same name."""
    with _writing_files(path, manifest.frames) as files:
        for name in manifest.files:
            shutil.copyfile(folder / name, files.scratch / name)
        files.write(manifest_path(path).name, manifest.text())


def _bits_of_codes(capture: CaptureReader) -> int:
    """Return the bits that the largest code needs, or 64 if the values are not codes."""
    ends = np.array([(frame.min(), frame.max()) for frame in capture.frames()])
    return int(ends.max()).bit_length() if ends.dtype.kind in "ui" and ends.min() >= 0 else 64


@contextmanager
def _writing_files(path: Path, frames: int | None) -> Iterator[FileSet]:
    destination = CaptureName.of(path)
    lead = destination.lead
    home = own_folder(path) if lead != path else nullcontext()
    with home, writing_set(lead, lambda: stored_names(destination), lead == path) as files:
        files.check(manifest_path(lead).name, *_names_to_check(destination, frames))
        yield files


def _check_format(destination: CaptureName, spec: CaptureSpec) -> None:
    """Refuse a recording that the chosen file format cannot hold."""
    output = spec.output
    if output.stage in spec.compiled.pipeline.writers:
        _check_holds_cells(destination, output.stage)
    if destination.suffix in FOR_SHARING and (output.stage != "screen" or output.host.bits != 8):
        raise InputError(
            f"{destination.suffix} is for viewing and holds only the 8-bit screen. "
            f"Use {option('view', 'signal')} to see drive codes, or .mkv, .png or .npy to keep a "
            "stage."
        )
    _check_depth(destination, output.bits(spec.compiled) or 16)
    if spec.slow > 1 and destination.suffix not in (*FOR_SHARING, ".mkv", ".avi"):
        raise InputError(
            f"{option('slow')} sets a playing rate, which {destination.suffix} does not have."
        )


def _check_holds_cells(destination: CaptureName, stage: str) -> None:
    if destination.suffix not in (".npy", ".raw"):
        raise InputError(
            f"stage {stage} writes a buffer of signed 32-bit values, which {destination.suffix} "
            "cannot hold. Use .npy."
        )


def _check_depth(destination: CaptureName, bits: int) -> None:
    if destination.suffix == ".avi" and bits > 8:
        raise InputError(".avi holds only codes of up to 8 bits. Use .mkv or .npy.")


def _names_to_check(destination: CaptureName, frames: int | None) -> list[str]:
    """Return the names that the capture will use and that other files may already have."""
    if destination.suffix != ".png" or (frames == 1 and not destination.is_numbered):
        return [destination.lead.name]
    taken = {destination.frame_index(file.name) for file in destination.lead.parent.iterdir()}
    indices = sorted(index for index in taken if index is not None)
    return [destination.frame_name(index) for index in indices if frames is None or index < frames]


def stored_names(destination: CaptureName) -> list[str]:
    """Return the file names of the capture that is there now: its manifest, then its frames."""
    manifest = manifest_path(destination.lead)
    if (listed := listed_files(manifest)) is None:
        return []
    lead = destination.lead.name.lower()
    frames = [
        name for name in listed if name.lower() == lead or destination.frame_index(name) is not None
    ]
    return [manifest.name, *frames]
