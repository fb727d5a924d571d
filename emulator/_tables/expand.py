"""The expansion mappings (US 2003/0184508, figure 2 and equations 1 to 5)."""

from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array, rounded_ratio
from emulator._profile.schema import Profile, depths


@dataclass(frozen=True, eq=False)
class ExpandTables:
    bits: int
    input_bits: int
    panel_bits: int
    mapping: str
    lut: Array
    """(2^m,) codes. The shader works the mapping out instead, which costs less than a fetch."""


def expand_tables(profile: Profile, mapping: str | None = None) -> ExpandTables | None:
    """`mapping` may be "pad", which only appends zeros: the stage bypassed at the same depth."""
    if profile.expand is None:
        return None
    _, m, e, p = depths(profile)
    mapping = mapping or profile.expand.mapping
    return ExpandTables(e, m, p, mapping, _lut(mapping, m, e, p).astype(np.int32))


def _lut(mapping: str, m: int, e: int, p: int) -> Array:
    grey = np.arange(2**m, dtype=np.int64)
    white, step, stretch = 2**m - 1, 2 ** (e - p), 2 ** (e - m)
    top = (2**p - 1) * step
    if mapping == "pad":
        return stretch * grey
    lut = {
        "shift": np.maximum(grey - (step - 1), 0),
        "linear": rounded_ratio(top * grey, white),
        "binary": rounded_ratio(top * grey, 2**m),
        "toe": np.maximum(grey, stretch * grey - (stretch * white - top)),
        "centered": rounded_ratio(top * (grey + 1), 2**m) - 1,
        "toe-shoulder": np.maximum(grey, stretch * grey - step),
    }[mapping]
    lut[white] = top
    return lut
