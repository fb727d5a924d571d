"""Opening the source that a user names: a file, a sequence, a pattern, the screen or a pipe."""

import glob
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar

from emulator._base.arrays import Array
from emulator._base.errors import InputError, explaining, warn
from emulator._base.limits import check_picture_size
from emulator._base.names import MANIFEST_SUFFIX
from emulator._base.picture import Picture, Size, picture_of_codes
from emulator._base.wording import option
from emulator._files.guard import note_input
from emulator._formats.binary import file_head
from emulator._formats.containers.lengths import warn_of_missing_end
from emulator._formats.npy import open_npy
from emulator._formats.signatures import UNREAD_PICTURE_SUFFIXES, refuse_camera_raw
from emulator._sources.source import Reader, Source
from emulator._sources.video.padding import without_padding

DEFAULT_SIZE: Size = (1920, 1080)

_RAW_SUFFIXES = (".raw", ".rgb", ".yuv")


@dataclass(frozen=True, eq=False)
class Supplied:
    """Frames that a script passes in. They are used when the source is named `NAME`."""

    NAME: ClassVar[str] = "the array"
    frames: Sequence[Array]

    def reader(self, bits: int) -> Reader:
        def load(index: int) -> Picture:
            name = "the source" if len(self.frames) == 1 else f"frame {index} of the source"
            return picture_of_codes(self.frames[index], bits, name)

        return replace(Reader.of(len(self.frames), load), holds_codes=True)


@dataclass(frozen=True)
class SourceOptions:
    size: Size | None = None
    """The size of raw frames. It is also the panel's size, which patterns and `fit` fill."""
    fit: bool = False
    pixel_format: str = "rgb24"
    native: Size | None = None
    """The profile's panel.size. Every source is fitted to it, unless `size` overrides it."""
    supplied: Supplied | None = None
    takes_pq: tuple[bool, ...] = (False,)
    """Whether side A, and perhaps side B, takes PQ. A source of another kind gets a warning."""

    @property
    def fits(self) -> bool:
        return self.fit or self.native is not None


def open_source(
    spec: str, bits: int, options: SourceOptions, screen: Size = DEFAULT_SIZE
) -> Source:
    """Open the source that `spec` names.

    `bits` is the profile's input depth. `screen` is the panel's size if the options give none.
    """
    screen = options.native or screen
    panel = options.size or screen
    reader = _reader(spec, bits, options, panel)
    name = "standard input" if spec == "-" else Path(spec).name or spec
    _warn_of_unscaled_codes(spec)
    if not options.fits:
        source = Source(name, reader, takes_pq=options.takes_pq)
        if options.size not in (None, source.size):
            warn(
                "{} keeps its size of {}x{}; {} scales it only with {}.".format(
                    name, *source.size, option("size"), option("fit", True)
                )
            )
        return source
    from emulator._sources.fit import fitted

    target = screen if is_raw(spec) and not reader.timed else panel
    return Source(
        name, reader, lambda picture: fitted(picture, target, 2**bits - 1), options.takes_pq
    )


def open_media(path: Path) -> Source:
    """Open an image or video with its samples as they are stored. A PNG's sBIT is not applied."""
    return Source(str(path), _file_reader(path, 16, SourceOptions(), as_stored=True))


def _warn_of_unscaled_codes(spec: str) -> None:
    """Warn if the source is one of our captures whose codes do not fill their format's range."""
    try:
        bits = json.loads(Path(spec + MANIFEST_SUFFIX).read_bytes())["bits"]
    except (OSError, ValueError, LookupError, TypeError):
        return  # It is no capture of ours.
    note_input(Path(spec + MANIFEST_SUFFIX))
    if bits not in (8, 16) and not spec.lower().endswith(".npy"):
        warn(
            f"{spec} is a capture whose values are not scaled to its format's range, so it will "
            "look dark. A .npy capture can be used as a source with its codes as they are."
        )


def natural_order(paths: list[Path]) -> list[Path]:
    """Sort paths so that frame2 comes before frame10."""
    from natsort import natsorted, ns

    return natsorted(sorted(paths), key=str, alg=ns.PATH | ns.IGNORECASE)


def is_pattern(spec: str) -> bool:
    return spec.lower().startswith("pattern:")


def is_raw(spec: str) -> bool:
    return spec == "-" or spec.lower().endswith(_RAW_SUFFIXES)


def _reader(spec: str, bits: int, options: SourceOptions, panel: Size) -> Reader:
    if options.supplied and spec == Supplied.NAME:
        return options.supplied.reader(bits)
    argument = spec.partition(":")[2]
    if is_pattern(spec):
        from emulator._sources.patterns.catalogue import pattern_reader

        return replace(pattern_reader(argument, panel, bits), holds_codes=True)
    if spec.lower().startswith("screen:"):
        from emulator._sources.desktop import desktop_reader

        return desktop_reader(argument)
    if spec == "-":
        from emulator._sources.video.reader import pipe_reader

        note_input(0)  # The shell may have opened a file there.
        return pipe_reader(options.size, options.pixel_format)
    path = Path(spec)
    with explaining(f"read {spec}"):
        if path.is_file():
            return _file_reader(path, bits, options)
        return _sequence_reader(spec)


def _file_reader(path: Path, bits: int, options: SourceOptions, as_stored: bool = False) -> Reader:
    if path.suffix.lower() == ".npy":
        return _array_reader(path, bits)
    from emulator._sources.images.open import at_declared_depth, has_image_magic, image_reader

    head = file_head(path)
    # SGI images also use .rgb, and cameras use .raw. But raw frames can begin with any bytes, so
    # the first bytes are consulted only if no size is given.
    has_raw_frames = is_raw(str(path))
    if has_raw_frames and options.size is None:
        refuse_camera_raw(path)
        has_raw_frames = not has_image_magic(head)
    if has_raw_frames:
        from emulator._sources.video.reader import raw_reader

        return raw_reader(path, options.size, options.pixel_format)
    reader = image_reader(path)
    if reader is None:
        from emulator._sources.video.reader import video_reader

        reader = video_reader(path)
    warn_of_missing_end(path)
    return reader if as_stored else without_padding(at_declared_depth(reader, path), path)


def _array_reader(path: Path, bits: int) -> Reader:
    file = open_npy(path)
    if len(file.shape) not in (3, 4) or file.shape[-1] != 3:
        raise InputError(
            f"{path} has the shape {file.shape}; a source is (H, W, 3) or (frames, H, W, 3)."
        )
    if file.dtype.kind != "u":
        raise InputError(f"{path} holds {file.dtype} values; a source holds unsigned whole codes.")
    check_picture_size(file.shape[-2], file.shape[-3], path)
    is_single = len(file.shape) == 3

    def load(index: int) -> Picture:
        if is_single:
            return picture_of_codes(file.whole(), bits, path)
        return picture_of_codes(file.frame(index), bits, f"frame {index} of {path}")

    return replace(Reader.of(1 if is_single else file.shape[0], load, [path]), holds_codes=True)


def _sequence_reader(spec: str) -> Reader:
    """Read the images in a folder, or those that match a wildcard, as one frame each."""
    from emulator._sources.images.open import SUFFIXES, read_source_image

    path = Path(spec)
    if "://" in spec:
        raise InputError(f"{spec} is an address; only local files are read.")
    if spec and path.is_dir():
        found = list(path.iterdir())
    elif path.exists() and spec:
        raise InputError(f"{spec} is not a regular file. Pipe frames in with the source -.")
    elif re.search(r"[*?[]", path.name) and path.parent.is_dir():  # The folder is taken literally.
        found = list(path.parent.glob(path.name.replace("**", "*")))
    elif re.search(r"[*?]", spec):
        found = list(map(Path, glob.glob(spec)))  # noqa: PTH207
    else:
        raise InputError(f"cannot read {spec}: there is no such file.")
    found = natural_order([each for each in found if each.name[0] != "."])
    files = [each for each in found if each.suffix.lower() in SUFFIXES]
    if unread := [each for each in found if each.suffix.lower() in UNREAD_PICTURE_SUFFIXES]:
        if not files:
            read_source_image(unread[0])  # Its error names the format.
        warn(f"{spec} has pictures in formats that are not read, such as {unread[0].name}.")
    if not files:
        raise InputError(f"there is no such file as {spec}, and no images in or matching it.")
    return Reader.of(len(files), lambda index: read_source_image(files[index]), files)
