"""Reads a capture in any format, and checks it against its manifest."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from emulator._base.arrays import Array, with_channels
from emulator._base.errors import InputError, explaining, inform
from emulator._base.limits import check_picture_size
from emulator._base.names import MANIFEST_SUFFIX
from emulator._captures.manifest import Manifest, frame_hash, manifest_path, read_manifest
from emulator._captures.naming import FOLDER_LEAD, check_complete, png_files
from emulator._files.guard import file_hash, note_input
from emulator._files.sets import waiting_files
from emulator._formats.binary import file_head
from emulator._formats.npy import ArrayFile, open_npy
from emulator._sources.open import open_media
from emulator._sources.video.padding import is_padded, padding_note
from emulator._stages.buffers import CELL_BITS

Frames = Callable[[], Iterator[Array]]

_LOSS_NOTES = {
    "lossy": "is lossy, so its codes are not those that were recorded.",
    "unknown": "has a codec that is lossy unless its encoder was set to be lossless.",
}


class StoredFrame:
    """A frame with its hash and maximum cached, so that two captures can share that work."""

    def __init__(self, values: Array) -> None:
        self.values = values
        self._hashes: dict[str, str | None] = {}
        self._largest: float | None = None

    @property
    def largest(self) -> float:
        if self._largest is None:
            self._largest = float(self.values.max())
        return self._largest

    def hash_as(self, dtype: str) -> str | None:
        """Return the frame's hash when cast to `dtype`, or None if that would change a value."""
        if dtype not in self._hashes:
            cast = self.values.astype(dtype, copy=False)
            is_whole = np.can_cast(self.values.dtype, dtype) or np.array_equal(cast, self.values)
            self._hashes[dtype] = frame_hash(cast) if is_whole else None
        return self._hashes[dtype]


@dataclass(eq=False)
class CaptureReader:
    """An opened capture. Its frames are (rows, columns, channels), and are decoded on demand."""

    name: str
    read: Frames
    """Starts decoding from the first frame, each time that it is called."""
    manifest: Manifest | None = None
    known_count: int | None = None
    bits: int | None = None
    """The depth that the codes must not exceed, if it is known."""
    depths: tuple[int, ...] | None = None
    """The depths of R, G and B, if they differ."""
    light_step: float | None = None
    """The cd/m² of one code, if the capture stores light as codes."""
    notes: list[str] = field(default_factory=list)
    damaged_frames: set[int] = field(default_factory=set)
    """The frames read so far whose hash differs from the one in the manifest."""
    faults: dict[str, str] = field(default_factory=dict)
    """Other faults in the frames read so far: a message for the first one of each kind."""
    known_first: Array | None = None
    """The first frame as it is stored, if opening the file has already decoded it."""
    media: Path | None = None
    """The picture or video file that holds the capture, if it is a single such file."""
    with_padding: "CaptureReader | None" = None
    """If a fourth byte of 0 was dropped as padding, the same capture with that byte as W."""
    _is_read: bool = field(default=False, init=False)
    _checked: set[int] = field(default_factory=set, init=False)
    _too_deep: dict[int, str] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        if self.manifest:
            self.bits, self.light_step = self.manifest.bits, self.manifest.light_step
            self.depths = self.manifest.depths

    @cached_property
    def first(self) -> Array:
        known = self.known_first
        return next(self.frames()) if known is None else self.values(self._cropped(known))

    @cached_property
    def count(self) -> int:
        return self.known_count or sum(1 for _ in self.unchecked_frames())

    @property
    def is_buffer(self) -> bool:
        """Whether the frames are known to hold a buffer's cells, and not pixels."""
        return self.bits == CELL_BITS

    def anew(self) -> "CaptureReader":
        """Return a copy that has checked nothing yet, since the files may have changed."""
        return replace(self, notes=list(self.notes), damaged_frames=set(), faults={})

    def frames(self) -> Iterator[Array]:
        """Check and yield each frame: codes, or XYZ in cd/m² if the capture holds light."""
        for index, frame in enumerate(self.unchecked_frames()):
            self.check(index, StoredFrame(frame))
            yield self.values(frame)

    def unchecked_frames(self) -> Iterator[Array]:
        """Yield the frames as they are stored. Only their size and their number are checked."""
        manifest, count, shape = self.manifest, 0, None
        for count, frame in enumerate(self.read(), 1):
            if frame.shape != (shape := shape or frame.shape):
                raise InputError(f"frame {count - 1} of {self.name} is not the size of the first.")
            if manifest and count > manifest.frames:
                _check_count(self.name, count, manifest)
            yield self._cropped(frame)
        if not count:
            raise InputError(f"{self.name} holds no frames.")
        if manifest:
            _check_count(self.name, count, manifest)
        self._is_read = True

    def values(self, stored: Array) -> Array:
        """Scale a stored frame to cd/m² if it holds light as codes. Others stay as they are."""
        return stored * np.float32(self.light_step) if self.light_step else stored

    def check(self, index: int, frame: StoredFrame) -> None:
        """Note what is wrong with a frame. Any thread may call this."""
        if index in self._checked:
            return
        if (manifest := self.manifest) and not manifest.lossy:
            is_intact = frame.hash_as(stored_dtype(manifest)) == manifest.frame_sha256[index]
            self.damaged_frames.update([] if is_intact else [index])
        if self.bits and index < min(list(self._too_deep), default=index + 1):
            self._check_depth(frame, index, self.bits)
        self._checked.add(index)

    def read_to_end(self) -> None:
        """Make sure that every frame has been checked."""
        if not (self._is_read and len(self._checked) == self.count):
            deque(self.frames(), maxlen=0)
        if self._too_deep:
            self.faults["depth"] = self._too_deep[min(self._too_deep)]

    def _cropped(self, frame: Array) -> Array:
        """Remove the row or column that was added to give a lossy file even sides."""
        manifest = self.manifest
        return frame[: manifest.height, : manifest.width] if manifest and manifest.lossy else frame

    def _check_depth(self, stored: StoredFrame, index: int, bits: int) -> None:
        frame = stored.values
        depths = with_channels(np.array(self.depths or [bits]), frame.shape[2])
        if self.is_buffer:
            if np.can_cast(frame.dtype, np.int32):
                return
        elif frame.dtype.kind == "u" and stored.largest < 2 ** depths.min():
            return
        lowest = -(2 ** (CELL_BITS - 1)) if self.is_buffer else 0
        if (beyond := ~((frame >= lowest) & (frame <= lowest + 2**depths - 1))).any():
            row, column, channel = place = np.unravel_index(beyond.argmax(), frame.shape)
            kind = "signed 32-bit value" if self.is_buffer else f"{depths[channel]}-bit code"
            self._too_deep[index] = (
                f"{self.name} holds {frame[place]}, which is no {kind}, "
                f"in frame {index} at row {row}, column {column}"
            )


def is_opaque(frame: Array) -> bool:
    """Whether the frame has a fourth channel with the largest value everywhere, as alpha does."""
    has_alpha = frame.shape[2] == 4 and frame.dtype.kind == "u"
    return has_alpha and bool((frame[..., 3] == np.iinfo(frame.dtype).max).all())


def stored_dtype(manifest: Manifest) -> str:
    """Return the type in which the frames were hashed, which .npy and .raw also store."""
    if manifest.is_buffer:
        return "<i4"
    if manifest.stage == "light" and not manifest.light_step:
        return "<f4"
    return "u1" if (manifest.stage, manifest.bits) == ("screen", 8) else "<u2"


def note_capture(path: Path) -> None:
    """Tell the output guard that a capture's files are inputs, even if it cannot be opened."""
    lead = path.with_name(path.name.removesuffix(MANIFEST_SUFFIX)) if path.name else path
    files = [path]
    with suppress(InputError, OSError):
        if path.is_dir():
            files += path.glob(f"*.png{MANIFEST_SUFFIX}")
        else:
            files += [lead, manifest_path(lead)]
        if path.is_dir() or lead.suffix.lower() == ".png":
            files += png_files(lead, None)
    note_input(*files)


def find_capture(path: Path) -> tuple[Path, Manifest | None]:
    """Return a capture's path and manifest, given the capture, its manifest or its folder.

    If a write was killed while its files were being moved into place, some of them still wait in a
    hidden folder. They are read from there, because a reader never changes a file.
    """
    with explaining(f"read {path}"):
        if path.is_dir():
            manifests = set(path.glob(f"*.png{MANIFEST_SUFFIX}"))
            lead = path / FOLDER_LEAD
            manifests.update(
                path / name for name in waiting_files(lead) if name == manifest_path(lead).name
            )
            if len(manifests) > 1:
                raise InputError(f"{path} holds several captures; name one of their manifests.")
            path = manifests.pop() if manifests else path
        if path.name.endswith(MANIFEST_SUFFIX):
            path = path.with_name(path.name.removesuffix(MANIFEST_SUFFIX))
        if path.is_dir():
            return path, None
        file = _current_file(path, manifest_path(path), waiting_files(path))
        return path, read_manifest(file) if file.exists() else None


def _current_file(lead: Path, file: Path, waiting: dict[str, Path]) -> Path:
    if file.name not in waiting:
        return file
    inform(
        f"the writing of {lead} was interrupted, so part of it is read from "
        f"{waiting[file.name].parent}. Writing it again clears that folder."
    )
    return waiting[file.name]


def open_capture(path: Path, manifest: Manifest | None) -> CaptureReader:
    suffix, name = path.suffix.lower(), str(path)
    with explaining(f"read {path}"):
        current = partial(_current_file, path, waiting=waiting_files(path))
    if suffix != ".png" or not manifest:
        path = current(path)
    if path.is_file():
        file_head(path)  # Report a Git LFS pointer as such, and not as a damaged file.
    if suffix == ".npy" or (suffix == ".raw" and manifest):
        file = open_npy(path) if suffix == ".npy" else _raw_file(path, manifest)
        stored = array_capture(file, manifest)
    elif path.is_dir() or (suffix == ".png" and (manifest or not path.is_file())):
        note_input(*(files := list(map(current, png_files(path, manifest)))))
        check_complete(path, files)
        stored = CaptureReader(name, lambda: map(_png_samples, files), manifest, len(files))
    else:
        if manifest and manifest.lossy and file_hash(path) != manifest.file_sha256:
            raise InputError(f"{path} is damaged: its hash is not the one in its manifest.")
        source = open_media(path)
        stored = CaptureReader(
            name,
            lambda: (_with_colour(held.picture.pixels) for held in source.play(None)),
            manifest,
            manifest.frames if manifest else None,
            known_first=_with_colour(source.first.pixels),
            media=path,
        )
        if (loss := "lossy" if manifest and manifest.lossy else source.reader.loss()) != "lossless":
            stored.notes.append(f"{name} {_LOSS_NOTES[loss]}")
        if not (manifest and manifest.channels == 4) and is_padded(source.reader):
            stored = _without_padding(stored)
    if manifest and stored.known_count:
        _check_count(name, stored.known_count, manifest)
    return stored


def _without_padding(whole: CaptureReader) -> CaptureReader:
    def read() -> Iterator[Array]:
        for frame in whole.read():
            if frame[..., 3].any():
                raise InputError(f"{whole.name} has changed since it was opened.")
            yield frame[..., :3]

    notes = [*whole.notes, padding_note(whole.name)]
    first = whole.first[..., :3]
    return replace(whole.anew(), read=read, known_first=first, notes=notes, with_padding=whole)


def memory_capture(
    name: str, frames: Sequence[Array], manifest: Manifest | None = None
) -> CaptureReader:
    if not frames:
        raise InputError(f"{name} holds no frames.")
    frames = [_with_colour(each[..., np.newaxis]) if each.ndim == 2 else each for each in frames]
    for frame in frames:
        if frame.ndim != 3 or frame.shape[2] not in (3, 4) or frame.dtype.kind not in "uif":
            raise InputError(
                f"a frame of {name} holds {frame.dtype} in the shape {frame.shape}; "
                "it must be numbers in the shape (height, width, 3 or 4)."
            )
    check_picture_size(frames[0].shape[1], frames[0].shape[0], name)
    return CaptureReader(name, lambda: iter(frames), manifest, len(frames))


def array_capture(file: ArrayFile, manifest: Manifest | None) -> CaptureReader:
    if len(file.shape) not in (3, 4) or file.shape[-1] not in (3, 4) or file.dtype.kind == "b":
        raise InputError(
            f"{file.path} holds {file.dtype} in the shape {file.shape}; "
            "a capture is numbers in the shape (frames, H, W, 3 or 4)."
        )
    check_picture_size(file.shape[-2], file.shape[-3], file.path)
    if len(file.shape) == 3:
        return CaptureReader(str(file.path), lambda: iter([file.whole()]), manifest, 1)
    count = file.shape[0]
    return CaptureReader(str(file.path), lambda: map(file.frame, range(count)), manifest, count)


def _check_count(name: str, count: int, manifest: Manifest) -> None:
    if count != manifest.frames:
        fault = "is cut short" if count < manifest.frames else "is not the recorded capture"
        raise InputError(f"{name} {fault}: it has {count} frames, its manifest {manifest.frames}.")


def _raw_file(path: Path, manifest: Manifest | None) -> ArrayFile:
    assert manifest is not None
    shape = (manifest.frames, manifest.height, manifest.width, manifest.channels)
    file = ArrayFile(path, shape, np.dtype(stored_dtype(manifest)))
    with explaining(f"read {path}"):
        size, needed = path.stat().st_size, int(np.prod(shape, dtype=object)) * file.dtype.itemsize
    if size != needed:
        raise InputError(f"{path} is cut short or damaged: it has {size:,} bytes, not {needed:,}.")
    return file


def _png_samples(path: Path) -> Array:
    """Read a PNG frame. Its alpha channel is kept, because that holds W."""
    from emulator._sources.images.open import read_image

    return _with_colour(read_image(path).pixels)


def _with_colour(pixels: Array) -> Array:
    return pixels if pixels.shape[2] >= 3 else with_channels(pixels[..., :1], 3, axis=2)
