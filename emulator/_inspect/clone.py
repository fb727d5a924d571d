"""Builds a clone, which is a profile that imitates a device, and counts its errors."""

import math
import tempfile
import warnings
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.errors import EmulatorWarning, InputError
from emulator._base.picture import Picture
from emulator._files.guard import guarding
from emulator._files.writing import csv_text
from emulator._formats.tables.frc_table import frc_table_bytes
from emulator._inspect.activity import Activity
from emulator._inspect.completing import ChannelModel
from emulator._inspect.cycle import FOREIGN, Cycle
from emulator._inspect.spool import Spool
from emulator._profile.compiled import CompiledProfile, load_compiled
from emulator._profile.saving import Draft, SideFile, save_profile
from emulator._render.panels import open_panel
from emulator._render.request import Output

_MAX_BITS = 16
_TEXT_TABLE_ENTRIES = 1 << 14


@dataclass(frozen=True, eq=False)
class Clone:
    draft: Draft
    table: Array
    """The FRC table as raised[frame, residue, channel, row, column], for the residues in use."""
    input_bits: int
    output_bits: list[int]
    """The device's own depths for R, G and B. The capture may hold them scaled up."""
    capture_bits: int
    unseen_codes: dict[str, list[int]]
    """For each channel, the input codes that the source does not show."""
    partly_seen_codes: dict[str, list[int]]
    """For each channel, the input codes that were not seen at every place of the tile."""
    samples: int
    """The number of samples in the whole capture."""
    wrong_samples: int
    """How many samples differ once dropped and repeated frames are allowed for."""
    disturbed_samples: int
    """How many samples differ where a pointer passed. These do not count as wrong."""
    differing_samples: int
    """How many samples differ with no allowance at all, as `compare` would count them."""


def clone_draft(
    name: str, models: list[ChannelModel], levels: list[Array], capture_bits: int
) -> tuple[Draft, Array]:
    """Return the clone's profile, and the part of its FRC table that is in use."""
    bits = max(1, (max(map(len, levels)) - 1).bit_length())
    dropped, residues = _residues(models, bits)
    tone = [m.level << dropped | own[m.pattern] for m, own in zip(models, residues, strict=True)]
    keys: dict[str, Any] = {
        "format": 2,
        "description": f"A clone of the device that gave {name}",
        "pipeline": ["tone"],
        "input": {"bits": len(tone[0]).bit_length() - 1},
        "tone": {"type": "lut", "bits": bits + dropped},
    }
    files = [SideFile("tone", "file", "tone.csv", _lut_text(tone))]
    table = _table(models, residues, dropped)
    if dropped:
        file = Path("frc.txt" if table.size <= _TEXT_TABLE_ENTRIES else "frc.npy")
        keys["pipeline"].append("frc")
        keys["frc"] = {"bits": bits}
        files.append(SideFile("frc", "file", file.name, frc_table_bytes(table, file)))
    if any(len(each) != 2**capture_bits for each in levels):
        keys["pipeline"].append("scale")
        keys["scale"] = {"type": "lut", "bits": capture_bits}
        padded = [np.pad(each, (0, 2**bits - len(each)), "edge") for each in levels]
        files.append(SideFile("scale", "file", "scale.csv", _lut_text(padded)))
    keys["panel"] = {"bits": capture_bits}
    return Draft("inspect", keys, files), table[:, np.unique(np.concatenate(residues))]


def read_back(draft: Draft) -> CompiledProfile:
    """Save a draft and load it again, so that we judge exactly what the user will get."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        # Real devices' patterns need not be sound.
        warnings.simplefilter("ignore", EmulatorWarning)
        with guarding():
            path = save_profile(draft, Path(folder) / "clone.toml")[0]
        with guarding():
            return load_compiled(path)


def count_errors(
    draft: Draft, source: Picture, spool: Spool, activity: Activity, cycle: Cycle
) -> tuple[int, int, int, int]:
    """Return the last four fields of a `Clone`, counted over every frame of the capture.

    A foreign frame, or one past the spool's limit, has no known phase. It is compared with the
    phase that follows the previous frame's.
    """
    first_frames = cycle.first_frames()
    period = len(first_frames)
    seen = {int(cycle.phases[frame]): phase for phase, frame in enumerate(first_frames)}
    frames = chain(map(spool.frame, range(spool.count)), spool.rest)
    samples = wrong = disturbed = wrong_as_played = 0
    with open_panel(read_back(draft), "cpu") as panel:
        panel.show_still(source)
        drives = (panel.read(Output("drive"), phase).astype(spool.dtype) for phase in range(period))
        with Spool("the clone", drives) as predicted:
            phase = -1
            for index, frame in enumerate(frames):
                found = int(cycle.phases[index]) if index < spool.count else FOREIGN
                phase = seen.get(found, (phase + 1) % period)
                differs = frame != predicted.frame(phase)
                count = int(np.count_nonzero(differs))
                excused = int(np.count_nonzero(differs[activity.disturbed])) if count else 0
                samples += differs.size
                wrong, disturbed = wrong + count - excused, disturbed + excused
                if phase != index % period:
                    count = int(np.count_nonzero(frame != predicted.frame(index % period)))
                wrong_as_played += count
    return samples, wrong, disturbed, wrong_as_played


def _residues(models: list[ChannelModel], bits: int) -> tuple[int, list[Array]]:
    """Return the bits that the FRC stage drops, and for each channel the residue of each pattern.

    If possible, a pattern's residue matches its share of raised cells, as in a real FRC table.
    Otherwise the patterns are simply numbered.
    """
    most = max(len(model.patterns) for model in models)
    least = (most - 1).bit_length()
    frames, rows, columns = models[0].patterns.shape[1:]

    def fits(dropped: int) -> bool:
        shape = (frames, 2**dropped, 3, rows, columns)
        is_small = math.prod(shape) < limits.FRC_ENTRIES - 1024  # The file has a header too.
        return bits + dropped <= _MAX_BITS and is_small and not limits.past_frc_limit(shape)

    if not fits(least):
        raise InputError(
            f"the device has {most} patterns of {frames} frames and {rows}x{columns} pixels on "
            f"{bits} bits, which is more than a profile can hold."
        )
    for dropped in filter(fits, range(least, min(least + 3, 7))):
        scaled = [model.duties * 2**dropped for model in models]
        if all((each % 1 == 0).all() and np.diff(each, append=2**dropped).all() for each in scaled):
            return dropped, [each.astype(int) for each in scaled]
    return least, [np.arange(len(model.patterns)) for model in models]


def _table(models: list[ChannelModel], residues: list[Array], dropped: int) -> Array:
    """Build the FRC table. A residue that no code uses gets a pattern with the right mean."""
    frames, rows, columns = models[0].patterns.shape[1:]
    unused = np.arange(frames)[:, np.newaxis] * 2**dropped < np.arange(2**dropped) * frames
    table = np.tile(unused.reshape(frames, -1, 1, 1, 1), (3, rows, columns))
    for channel, (model, own) in enumerate(zip(models, residues, strict=True)):
        table[:, own, channel] = model.patterns.swapaxes(0, 1)
    return table[:, :, :1] if (table == table[:, :, :1]).all() else table


def _lut_text(columns: list[Array]) -> bytes:
    return csv_text("RGB", np.column_stack(columns).tolist()).encode()
