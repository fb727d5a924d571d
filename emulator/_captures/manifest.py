"""The manifest beside each capture: what was recorded, and a hash of every frame."""

import hashlib
import json
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._base.fields import since_format_3
from emulator._base.names import MANIFEST_START, MANIFEST_SUFFIX, Subpixels, View
from emulator._base.validation import validated
from emulator._formats.text import read_text
from emulator._stages.buffers import CELL_BITS

if TYPE_CHECKING:
    from emulator._panel.model import PanelModel

FORMATS = (1, 2, 3)
"""The formats that can be read. A capture gets the earliest one that can describe it."""


class _FrozenRecord(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class SourceRecord(_FrozenRecord):
    name: str
    still: bool
    sha256: str
    hashed: Literal["files", "frames"]
    """What `sha256` covers: the source's files, or the frames used if it has no files."""
    fit: bool = False


class StageRecord(_FrozenRecord):
    name: str
    type: str
    bits: int
    channels: int
    sha256: dict[str, str]
    """The hashes of the stage's `glsl` and `python`, and of each module that its Python imports."""
    tables: dict[str, dict[str, Any]]
    buffer: Literal["picture"] | tuple[int, int] | None = since_format_3(None)
    """The size of the buffer that it writes. `bits` and `channels` describe the passing codes."""


class SuiteRecord(_FrozenRecord):
    """Marks a golden as a suite's own. A suite deletes only goldens that have its mark."""

    file: str
    """The suite's file, as a path from the golden's folder."""
    golden: str
    """The name that the golden was recorded under. A renamed copy does not belong to the suite."""


class Manifest(_FrozenRecord):
    format: int
    release: str
    renderer: str
    source: SourceRecord
    stage: str
    view: View | None
    gain: float | None
    host: dict[str, Any] | None
    viewport: dict[str, int] | None
    bypassed: list[str] = []
    first_frame: int
    rate: tuple[int, int]
    """The panel's frames a second, as a fraction."""
    slow: int
    period: int | None = Field(ge=1)
    """The number of frames after which a still repeats. With feedback it may never, so None."""
    settling_frames: Annotated[int | None, Field(ge=1)] = since_format_3(None)
    """With feedback, S: frames S to 2S − 1 stand for the cycle of a still."""
    width: int
    height: int
    channels: int
    bits: int | None = Field(ge=1)
    light_step: float | None
    """The cd/m² of one code, if light is stored as 16-bit codes."""
    lossy: bool
    files: list[str]
    file_sha256: str | None
    """The hash of a lossy file, whose frames do not decode to `frame_sha256`. Otherwise None."""
    frames: int = Field(ge=1)
    frame_sha256: list[str]
    profile_name: str
    profile: dict[str, Any]
    tables: dict[str, Any]
    stages: list[StageRecord] | None = None
    """The stages. This key and the next four are new in format 2, and are left out when None."""
    subpixels: Subpixels | None = None
    exposure: float | None = None
    speed: tuple[float, float] | None = None
    versus: dict[str, Any] | None = None
    """Side B: `mode`, and its `profile_name`, `profile`, `tables` and `stages`."""
    suite: SuiteRecord | None = None
    """A suite's mark on its golden, in any format. Releases that do not know the key ignore it."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.period is None) == (self.settling_frames is None):
            raise ValueError("it must give either period or settling_frames")
        if (self.bits or 0) > 16 and not self.is_buffer:
            raise ValueError("bits must be at most 16, or 32 for a buffer")
        return self

    @property
    def is_buffer(self) -> bool:
        writers = [each.name for each in self.stages or () if each.buffer]
        return self.bits == CELL_BITS and self.stage in writers

    @property
    def is_drive(self) -> bool:
        """Whether these codes reach the glass. A stage that writes a buffer passes them on."""
        with_codes = ["input", *(each.name for each in self.stages or () if not each.buffer)]
        return self.stage == "drive" or bool(self.stages and self.stage == with_codes[-1])

    @property
    def is_still_with_feedback(self) -> bool:
        return self.source.still and self.period is None

    @property
    def depths(self) -> tuple[int, ...] | None:
        """The bits of R, G and B, if these are drive codes with a depth for each channel."""
        panel = self.profile.get("panel")
        match panel.get("bits") if self.is_drive and isinstance(panel, dict) else None:
            case [int(), int(), int()] as bits if all(1 <= each <= 16 for each in bits):
                return tuple(bits)
        return None

    @property
    def pairs_pixels(self) -> bool:
        """Whether the panel has one RGBW pixel for two of the source's."""
        stages = self.stages or ()
        names = [each.name for each in stages if each.type == "rgbw"] if stages else ["rgbw"]
        sections = (self.profile.get(name) for name in names if name not in self.bypassed)
        return any(isinstance(each, dict) and each.get("pixels", 2) == 2 for each in sections)

    def text(self) -> str:
        """Return JSON with a line for each key and each frame, so that a diff reads well."""
        lines = [
            f'  "{key}": {json.dumps(value, indent=4 if key in _LONG_LISTS else None)}'
            for key, value in self.model_dump(mode="json").items()
            if key not in _OPTIONAL_KEYS or value is not None
        ]
        return "{\n" + ",\n".join(lines).replace("\n]", "\n  ]") + "\n}\n"

    @property
    def has_maps(self) -> bool:
        """Whether the recorded panel is uneven."""
        return "offset_map" in self.tables or "gain_map" in self.tables

    def usual_light_step(self, origin: object) -> float:
        """Return the `light_step` that a 16-bit capture of the recorded panel's light has."""
        record = self.tables.get("gain_map", {"largest": 1})
        gain = record.get("largest") if isinstance(record, dict) else None
        if not isinstance(gain, int | float) or not 0 <= gain <= limits.MAP_GAIN:
            raise InputError(f"the manifest of {origin} has a damaged record of its gain map.")
        return light_step(self.panel_light(origin)) * max(gain, 1)

    def panel_light(self, origin: object) -> "PanelModel":
        """Rebuild the model of the recorded panel. `origin` names the capture in messages.

        No stage is built, so no file is opened and no user's code runs. So it has no maps either.
        """
        from emulator._panel.model import panel_model
        from emulator._panel.section import PanelSection

        label, keys = f"the manifest of {origin}", self.profile.get("panel")
        panel = validated(PanelSection, keys if isinstance(keys, dict) else {}, lambda _: label)
        if self.stages is None:
            has_white = "rgbw" in self.profile and "rgbw" not in self.bypassed
        else:
            has_white = any(stage.channels == 4 for stage in self.stages)
        try:
            points = self.tables.get("curve")
            curve = None if points is None else np.array(points, float)
            if curve is not None and (len(curve) < 2 or curve.shape[1:] not in ((2,), (4,), (5,))):
                raise ValueError("the curve has an impossible shape")
        except (ValueError, TypeError) as error:
            raise InputError(f"{label} has damaged tables ({error}).") from error
        return panel_model(panel, curve, 4 if has_white else 3)


_OPTIONAL_KEYS = ("stages", "subpixels", "exposure", "speed", "versus", "suite")
_LONG_LISTS = ("files", "frame_sha256")


def manifest_path(capture: Path) -> Path:
    return capture.with_name(capture.name + MANIFEST_SUFFIX)


def frame_hash(frame: Array) -> str:
    """Return the SHA-256 of a frame as a .npy capture holds it: row by row, little-endian."""
    return hashlib.sha256(
        np.ascontiguousarray(frame, frame.dtype.newbyteorder("<")).data
    ).hexdigest()


def light_step(light: "PanelModel") -> float:
    """Return the cd/m² of one code when the panel's light is stored in 16 bits."""
    return float(light.primaries.sum(axis=0).max()) * max(light.largest_gain, 1) / 65535


def listed_files(path: Path) -> list[str] | None:
    """Return the files that a manifest lists, or None if `path` is not one of our manifests.

    This is for replacing a capture. A manifest that is damaged, or has a later format, still counts
    as ours, though the list may then be empty.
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
    return [] if re.match(MANIFEST_START, data) else None


def read_manifest(path: Path) -> Manifest:
    text = read_text(path, limits.MANIFEST_BYTES)
    try:
        keys = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is a damaged manifest ({error}).") from None
    if not isinstance(keys, dict) or not isinstance(keys.get("format"), int):
        raise InputError(f"{path} is not a capture manifest: it has no format number.")
    if keys["format"] not in FORMATS:
        raise InputError(f"{path} has format {keys['format']}; this release reads 1 to 3.")
    try:
        manifest = Manifest.model_validate(keys)
    except ValidationError as failure:
        fault = failure.errors()[0]
        key, problem = ".".join(map(str, fault["loc"])), fault["msg"].removeprefix("Value error, ")
        reason = f"{key}: {problem}" if key else problem
        raise InputError(f"{path} is a damaged manifest ({reason}).") from None
    names_are_plain = all(Path(name).name == name and name.strip(".") for name in manifest.files)
    if len(manifest.frame_sha256) != manifest.frames or not (manifest.files and names_are_plain):
        raise InputError(f"{path} is a damaged manifest: its lists of files and frames are wrong.")
    return manifest
