"""The manifest beside each capture: what was recorded, and a hash of every frame."""

import base64
import hashlib
import json
import math
import re
import zlib
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._base.names import MANIFEST_SUFFIX, Stage, View
from emulator._formats.text import read_text
from emulator._profile.load import profile_from_keys
from emulator._profile.schema import Profile, depths
from emulator._tables.build import TableFiles, Tables, build_tables

FORMAT = 1


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class SourceRecord(_Record):
    name: str
    still: bool
    sha256: str
    hashed: Literal["files", "frames"]
    """Files where there are any; else the source frames that were used."""
    fit: bool = False


class PackedBits(_Record):
    shape: tuple[int, int, int, int, int]
    bits: str
    """Packed eight to a byte, first bit highest, then zlib, then base64."""

    @classmethod
    def of(cls, raised: Array) -> "PackedBits":
        packed = zlib.compress(np.packbits(raised).tobytes())
        return cls(shape=raised.shape, bits=base64.b64encode(packed).decode())

    def unpacked(self) -> Array:
        count = math.prod(self.shape)
        if min(self.shape) < 1 or self.shape[2] not in (1, 3, 4) or count > limits.FRC_ENTRIES:
            raise ValueError("the FRC table has an impossible shape")
        data = zlib.decompressobj().decompress(base64.b64decode(self.bits), count // 8 + 1)
        return np.unpackbits(np.frombuffer(data, np.uint8))[:count].reshape(self.shape).astype(bool)


class TablesRecord(_Record):
    gamma: list[list[int]] | None
    matrix: list[list[int]] | None
    expand: list[int] | None
    frc: PackedBits
    curve: list[list[float]] | None

    @classmethod
    def of(cls, tables: Tables) -> "TablesRecord":
        return cls(
            gamma=tables.gamma.lut.tolist() if tables.gamma else None,
            matrix=tables.matrix.rows.tolist() if tables.matrix else None,
            expand=tables.expand.lut.tolist() if tables.expand else None,
            frc=PackedBits.of(tables.frc.raised),
            curve=None if tables.files.curve is None else tables.files.curve.tolist(),
        )

    def files(self, profile: Profile) -> TableFiles:
        n, m, _, _ = depths(profile)
        lut = np.array(self.gamma, np.int64).T if profile.gamma and self.gamma else None
        curve = None if self.curve is None else np.array(self.curve)
        if profile.gamma and (lut is None or lut.shape != (2**n, 3) or (lut >> m).any()):
            raise ValueError("the gamma table does not fit the profile")
        if curve is not None and (len(curve) < 2 or curve.shape[1] not in (2, 4, 5)):
            raise ValueError("the curve has an impossible shape")
        return TableFiles(lut, self.frc.unpacked(), curve)


class Manifest(_Record):
    format: int = FORMAT
    release: str
    renderer: str
    source: SourceRecord
    stage: Stage
    view: View | None
    gain: float | None
    host: dict[str, Any] | None
    viewport: dict[str, int] | None
    bypassed: list[str] = []
    first_frame: int
    rate: tuple[int, int]
    """The panel's frames a second, as a fraction."""
    slow: int
    period: int = Field(ge=1)
    """The frames after which a still repeats."""
    width: int
    height: int
    channels: int
    bits: int | None = Field(ge=1, le=16)
    light_step: float | None
    """cd/m² for each code, where light is stored as 16-bit codes."""
    lossy: bool
    files: list[str]
    file_sha256: str | None
    """Only for a lossy capture, whose frames do not decode to the hashes below."""
    frames: int = Field(ge=1)
    frame_sha256: list[str]
    profile_name: str
    profile: dict[str, Any]
    tables: TablesRecord

    def text(self) -> str:
        """JSON with a line for each key and each frame, so that a diff reads well."""
        lines = [
            f'  "{key}": {json.dumps(value, indent=4 if key in _LISTED else None)}'
            for key, value in self.model_dump(mode="json").items()
        ]
        return "{\n" + ",\n".join(lines).replace("\n]", "\n  ]") + "\n}\n"

    def panel_tables(self, origin: object) -> Tables:
        """The panel that was recorded, rebuilt without its files."""
        profile = profile_from_keys(self.profile, self.profile_name, f"the manifest of {origin}")
        try:
            return build_tables(profile, self.tables.files(profile))
        except (ValueError, OverflowError, zlib.error) as error:
            raise InputError(f"the manifest of {origin} has damaged tables ({error}).") from error


_LISTED = ("files", "frame_sha256")


def manifest_path(capture: Path) -> Path:
    return capture.with_name(capture.name + MANIFEST_SUFFIX)


def frame_hash(frame: Array) -> str:
    """Over the frame's values as a .npy capture holds them: row by row, little-endian."""
    return hashlib.sha256(
        np.ascontiguousarray(frame, frame.dtype.newbyteorder("<")).data
    ).hexdigest()


def light_step(tables: Tables) -> float:
    """The cd/m² of one code, where the panel's light is stored in 16 bits."""
    return float(tables.light.primaries.sum(axis=0).max()) / 65535


def listed_files(path: Path) -> list[str] | None:
    """The files of a manifest that is to be replaced; None if `path` is no manifest of ours.

    One that is damaged, or of a later format, is still ours, though it may list nothing.
    """
    if not path.is_file() or path.stat().st_size > limits.MANIFEST_BYTES:
        return None
    data = path.read_bytes()
    try:
        keys = json.loads(data)
        if {"format", "release", "frame_sha256"} <= keys.keys():
            return [name for name in keys["files"] if Path(name).name == name]
    except (ValueError, RecursionError, LookupError, TypeError, AttributeError):
        pass
    return [] if re.match(rb'\s*\{\s*"format": \d+,\s*"release":', data) else None


def read_manifest(path: Path) -> Manifest:
    text = read_text(path, limits.MANIFEST_BYTES)
    try:
        keys = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is a damaged manifest ({error}).") from None
    if not isinstance(keys, dict) or not isinstance(keys.get("format"), int):
        raise InputError(f"{path} is not a capture manifest: it has no format number.")
    if keys["format"] != FORMAT:
        raise InputError(f"{path} has format {keys['format']}; this release reads format {FORMAT}.")
    try:
        manifest = Manifest.model_validate(keys)
    except ValidationError as failure:
        fault = failure.errors()[0]
        key = ".".join(map(str, fault["loc"]))
        raise InputError(f"{path} is a damaged manifest ({key}: {fault['msg']}).") from None
    names_are_plain = all(Path(name).name == name and name.strip(".") for name in manifest.files)
    if len(manifest.frame_sha256) != manifest.frames or not (manifest.files and names_are_plain):
        raise InputError(f"{path} is a damaged manifest: its lists of files and frames are wrong.")
    return manifest
