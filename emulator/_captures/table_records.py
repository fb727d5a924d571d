"""Converts a compiled profile's tables to the JSON that a capture's manifest holds."""

import base64
import hashlib
import zlib
from typing import Any

import numpy as np

from emulator._base.arrays import Array
from emulator._profile.compiled import CompiledProfile
from emulator._stages.custom.stage import Custom
from emulator._stages.stage import Stage


def format_1_tables(compiled: CompiledProfile) -> dict[str, Any]:
    """Return the tables of format 1, which has a fixed key for each classic stage's table."""
    own = {stage.name: stage.tables() for stage in compiled.pipeline.stages}

    def listed(stage: str, table: str) -> Any:
        values = own.get(stage, {}).get(table)
        return None if values is None else values.tolist()

    raised = own["frc"]["raised"] if "frc" in own else np.zeros((1,) * 5, bool)
    return {
        "gamma": listed("gamma", "lut"),
        "matrix": listed("matrix", "rows"),
        "expand": listed("expand", "lut"),
        "frc": {"shape": list(raised.shape), "bits": _packed(np.packbits(raised))},
        "curve": _curve(compiled),
    }


def format_2_tables(compiled: CompiledProfile) -> dict[str, Any]:
    """Return the panel's tables. In format 2, each stage's tables are in its `stage_record`."""
    apertures = (
        {} if compiled.apertures is None else {"apertures": _array_record(compiled.apertures)}
    )
    maps = {each.KEY: _map_record(each.cells) for each in compiled.light.maps}
    return {"curve": _curve(compiled), **apertures, **maps}


def stage_record(stage: Stage) -> dict[str, Any]:
    return {
        "name": stage.name,
        "type": stage.section.TYPE,
        "bits": stage.output.bits,
        "channels": stage.output.channels,
        "sha256": stage.source_hashes() if isinstance(stage, Custom) else {},
        "tables": {name: _array_record(values) for name, values in stage.tables().items()},
        **({"buffer": stage.buffer.grid or "picture"} if stage.buffer else {}),
    }


def _array_record(values: Array) -> dict[str, Any]:
    """Pack an array in the smallest type that holds it, little-endian, last index fastest."""
    low, high = int(values.min()), int(values.max())
    kinds = map(np.dtype, ("u1", "i1", "<u2", "<i2", "<i4", "<i8"))
    dtype = next(kind for kind in kinds if np.iinfo(kind).min <= low and high <= np.iinfo(kind).max)
    return {"shape": list(values.shape), "dtype": dtype.name, "data": _packed(values.astype(dtype))}


def _map_record(cells: Array) -> dict[str, Any]:
    """Identify a map by the hash of its little-endian float32 values. It is too large to hold."""
    digest = hashlib.sha256(cells.astype("<f4").tobytes()).hexdigest()
    return {"shape": list(cells.shape), "sha256": digest, "largest": float(cells.max())}


def _packed(values: Array) -> str:
    return base64.b64encode(zlib.compress(values.tobytes())).decode()


def _curve(compiled: CompiledProfile) -> Any:
    return None if compiled.curve is None else compiled.curve.tolist()
