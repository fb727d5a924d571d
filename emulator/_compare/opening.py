"""Opens two captures, and fills in what one does not say about itself from the other."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._captures.dumps import DUMP_SUFFIXES, DumpOptions, open_dump, open_unless_dump
from emulator._captures.reader import CaptureReader, is_opaque

Side = Path | CaptureReader


def open_both(
    sides: tuple[Side, Side], options: DumpOptions, drive_bits: int | None
) -> tuple[CaptureReader, CaptureReader]:
    """Open both captures.

    `drive_bits` is the depth of a capture without a manifest, if the user has named its panel.
    """
    opened = [each if isinstance(each, CaptureReader) else open_unless_dump(each) for each in sides]
    a, b = (
        open_dump(own, options, other if isinstance(other, CaptureReader) else None)
        if isinstance(own, Path)
        else own
        for own, other in (opened, opened[::-1])
    )
    a, b = _restore_w(a, b), _restore_w(b, a)
    return _fill_in(a, b, drive_bits), _fill_in(b, a, drive_bits)


def _restore_w(capture: CaptureReader, other: CaptureReader) -> CaptureReader:
    """If the other capture has four channels, read what looked like padding as a W of 0."""
    whole = capture.with_padding
    return whole.anew() if whole and other.first.shape[2] == 4 else capture


def _fill_in(capture: CaptureReader, other: CaptureReader, bits: int | None) -> CaptureReader:
    """Give a capture without a manifest the channels, depth or light scale of the other one."""
    if capture.manifest:
        return capture
    if not capture.notes:
        capture.notes.append(f"{capture.name} has no manifest to check it against.")
    if other.first.shape[2] == 3 and is_opaque(capture.first):  # A screenshot's alpha is not W.
        capture = _without_alpha(capture)
    if capture.first.dtype == np.uint16 and capture.first.shape[2] == 3 and _is_light(other):
        return _as_light(capture, other)
    manifest = other.manifest
    if manifest and not (manifest.is_drive and bits):
        bits = manifest.bits
    elif not manifest and capture.first.dtype.kind == "f":
        bits = None
    bits = min(filter(None, (bits, capture.bits)), default=None)
    return replace(capture, bits=bits, depths=other.depths if bits == other.bits else None)


def _without_alpha(capture: CaptureReader) -> CaptureReader:
    def read() -> Iterator[Array]:
        for index, frame in enumerate(capture.unchecked_frames()):
            if not is_opaque(frame):
                fault = f"frame {index} of {capture.name} is partly transparent"
                capture.faults.setdefault("alpha", fault)
            yield frame[..., :3]

    capture.notes.append(
        f"The fourth channel of {capture.name} is at its top everywhere, so it is taken for "
        "opaque alpha and left out."
    )
    return replace(capture, read=read, known_first=capture.first[..., :3])


def _is_light(capture: CaptureReader) -> bool:
    if capture.manifest:
        return capture.manifest.stage == "light"
    return capture.first.dtype == np.float32 and bool((capture.first % 1).any())


def _as_light(capture: CaptureReader, other: CaptureReader) -> CaptureReader:
    """Read 16-bit codes as light, on the scale of the other capture.

    A capture that is compared with light must be light too, and has lost its scale with its
    manifest.
    """
    if other.manifest and other.manifest.light_step:
        step = other.manifest.light_step
    elif other.manifest:
        step = other.manifest.usual_light_step(other.name)
    elif Path(capture.name).suffix.lower() in (".npy", *DUMP_SUFFIXES):
        return capture  # Arrays hold light as it is, so these are codes.
    else:
        raise InputError(
            f"{other.name} holds light in cd/m2 and {capture.name} 16-bit codes, and neither has "
            "the manifest that gives their scale. Put one back, or record again."
        )
    capture.notes.append(
        f"{capture.name} was read as light on the scale of {other.name}, {step:.6g} cd/m2 a code, "
        "so a panel that is brighter throughout would go unnoticed."
    )
    return replace(capture, light_step=step)
