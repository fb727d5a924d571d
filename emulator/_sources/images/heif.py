"""HEIC and AVIF: the primary picture, with its alpha, at its own depth and turned upright.

FFmpeg decodes a picture that is coded as one item. A picture that is assembled from several items,
such as a phone's grid of tiles, is decoded by libavif or libheif.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path

import av
import numpy as np
from av.video.reformatter import ColorRange

from emulator._base.arrays import Array, code_dtype
from emulator._base.errors import InputError, warn
from emulator._base.limits import check_picture_size
from emulator._base.picture import Picture
from emulator._formats.binary import file_head
from emulator._formats.containers.isobmff import check_stated_length, clean_aperture
from emulator._formats.containers.pyav import decoding, open_container
from emulator._formats.images.bitfields import merge
from emulator._formats.images.heif import (
    HeifItem,
    HeifSequence,
    HeifStill,
    heif_format,
    read_heif_structure,
)
from emulator._sources.images.extras import import_extra, library_errors
from emulator._sources.images.pillow import opened, pixels_of
from emulator._sources.source import Reader, SourceFrame
from emulator._sources.video.conversion import FrameConverter
from emulator._sources.video.reader import video_reader

_FFMPEG_CODECS = (b"av01", b"hvc1")
_UNSPECIFIED, _BT601 = 2, 6
"""These are H.273 codes of colour matrices."""


def heif_reader(path: Path) -> Reader:
    check_stated_length(path)
    structure = read_heif_structure(path)
    if isinstance(structure, HeifSequence):
        return _sequence_reader(path, structure)
    still = Reader.of(1, lambda _: _read_still(path, structure), [path])
    return replace(still, loss=lambda: "unknown")


def _sequence_reader(path: Path, sequence: HeifSequence) -> Reader:
    colour = video_reader(path, sequence.colour_track)
    if sequence.alpha_track is None or sequence.is_premultiplied:
        return colour
    alpha = video_reader(path, sequence.alpha_track)

    def load(frame: SourceFrame, mask: SourceFrame) -> Picture:
        return _with_alpha(frame.load(), mask.load(), path)

    def frames_from(_: Fraction) -> Iterator[SourceFrame]:
        # Both tracks are read from the start, because their seeks may land on different frames.
        masks = alpha.frames_from(Fraction(0))
        for frame in colour.frames_from(Fraction(0)):
            if (mask := next(masks, None)) is None:
                raise InputError(f"{path} is damaged: its alpha ends before its colour.")
            yield replace(frame, load=partial(load, frame, mask))

    return replace(colour, frames_from=frames_from)


def _read_still(path: Path, still: HeifStill) -> Picture:
    picture = _decode_still(path, still)
    stated = int.from_bytes(still.primary.payload(b"colr", b"nclx")[6:8])
    return picture if stated in (0, _UNSPECIFIED) else replace(picture, transfer=stated)


def _decode_still(path: Path, still: HeifStill) -> Picture:
    primary, alpha = still.primary, still.alpha
    check_picture_size(*primary.size, path)
    for item in still.items.values():
        if min(item.size):
            check_picture_size(*item.size, path)
    if still.has_other_pictures:
        warn(f"{path} has several pictures; only its primary one is used.")
    if b"prem" in primary.references:  # The colour is already multiplied by alpha.
        alpha = None
    if all(item.kind in _FFMPEG_CODECS for item in (primary, alpha) if item):
        picture = _decode_item(path, primary, is_alpha=False)
        if alpha:
            picture = _with_alpha(picture, _decode_item(path, alpha, is_alpha=True), path)
        return _transformed(picture, primary, path)
    if heif_format(file_head(path)) == "AVIF":
        return _transformed(_with_libavif(path, still), primary, path)
    return _with_libheif(path, primary)


def _decode_item(path: Path, item: HeifItem, is_alpha: bool) -> Picture:
    with decoding(path), open_container(path, "mov") as container:
        streams = [stream for stream in container.streams.video if stream.id == item.id]
        frame = next(container.decode(streams[0]), None) if streams else None
    if not isinstance(frame, av.VideoFrame) or frame.is_corrupt:
        raise InputError(f"{path} is damaged or cut short in its picture.")
    # An nclx box overrules the coded stream: primaries, transfer, matrix and a full-range bit.
    if len(nclx := item.payload(b"colr", b"nclx")) >= 11 and not is_alpha:
        frame.color_range = ColorRange.JPEG if nclx[10] & 0x80 else ColorRange.MPEG
        if nclx[9] != _UNSPECIFIED:
            frame.colorspace = nclx[9]
    if frame.colorspace == _UNSPECIFIED:  # For a still, the default does not depend on size.
        frame.colorspace = _BT601
    return FrameConverter(str(path)).unturned(frame)


def _with_alpha(colour: Picture, alpha: Picture, path: Path) -> Picture:
    if alpha.size != colour.size:
        raise InputError(f"{path} has alpha of another size than its colour, which is not read.")
    channels = [*np.moveaxis(colour.pixels, 2, 0), alpha.pixels[..., 0]]
    depths = [colour.maximum.bit_length()] * (len(channels) - 1) + [alpha.maximum.bit_length()]
    return replace(merge(channels, depths), transfer=colour.transfer)


def _with_libavif(path: Path, still: HeifStill) -> Picture:
    """Decode an AVIF through imagecodecs or Pillow. Neither of them crops or turns the picture."""
    # The third byte of a tile's configuration has a flag for 10 bits, and another for 12.
    tiles = [still.items.get(tile) for tile in still.primary.references.get(b"dimg", [])]
    config = (tiles[0] if tiles and tiles[0] else still.primary).payload(b"av1C").ljust(3, b"\0")
    bits = {0x40: 10, 0x60: 12}.get(config[2] & 0x60, 8)
    if bits > 8:  # Pillow would reduce it to 8.
        imagecodecs = import_extra("imagecodecs", path, f"a tiled {bits}-bit AVIF")
        with library_errors(path, "AVIF"):
            return _picture(imagecodecs.avif_decode(path.read_bytes()), bits)
    with opened(path, ["AVIF"]) as image:
        if image is None:
            raise InputError(f"{path} is damaged, or a kind of AVIF that cannot be read.")
        return Picture(pixels_of(image, path), 255)


def _with_libheif(path: Path, primary: HeifItem) -> Picture:
    """Decode a HEIC through libheif, which crops and turns the picture itself."""
    description = "a tiled HEIC" if primary.kind == b"grid" else "a kind of HEIF"
    pillow_heif = import_extra("pillow_heif", path, description)
    with library_errors(path, "HEIF"):
        file = pillow_heif.open_heif(path, convert_hdr_to_8bit=False, hdr_to_16bit=False)
        image = file[file.primary_index]
        pixels = np.asarray(image)[:, : image.size[0]]
        if image.premultiplied_alpha:
            pixels = pixels[..., :-1]
        return _picture(pixels, image.info["bit_depth"])


def _picture(samples: Array, bits: int) -> Picture:
    white = 2**bits - 1
    if samples.max() > white:
        raise ValueError(f"its samples have more than the {bits} bits that it states")
    return Picture(np.atleast_3d(samples).astype(code_dtype(white)), white)


def _transformed(picture: Picture, item: HeifItem, path: Path) -> Picture:
    """Apply the item's crop, rotation and mirroring, in the order that it lists them."""
    pixels = picture.pixels
    for kind, payload in item.properties:
        if kind == b"clap" and (crop := clean_aperture(payload, pixels.shape[1::-1])):
            pixels = crop.apply(pixels, path)
        elif kind == b"irot":  # Quarter turns, anticlockwise.
            pixels = np.rot90(pixels, int.from_bytes(payload[:1]) & 3)
        elif kind == b"imir":  # 0 exchanges top and bottom, and 1 left and right.
            pixels = np.flip(pixels, int.from_bytes(payload[:1]) & 1)
    return replace(picture, pixels=np.ascontiguousarray(pixels))
