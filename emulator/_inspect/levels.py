"""The levels of a device, which a capture may hold scaled: 6 bits in 8, for one."""

from collections.abc import Iterator

import numpy as np

from emulator._base.arrays import Array, rounded_ratio
from emulator._base.errors import InputError
from emulator._base.wording import option
from emulator._inspect.learning import Observed

_TELLING_LEVELS = 8


def device_levels(observed: Observed, capture_bits: int, bits: int | None) -> Array:
    """The values that its levels have in the capture, lowest first. `bits` is the user's word."""
    seen = np.union1d(observed.low, observed.high)
    dithers = observed.low != observed.high

    def explains(levels: Array) -> bool:
        low, high = (
            np.searchsorted(levels, each[dithers]) for each in (observed.low, observed.high)
        )
        return bool(np.isin(seen, levels).all() and (high - low == 1).all())

    whole = np.arange(2**capture_bits)
    if bits is not None:
        for levels in _scalings(bits, capture_bits) if bits < capture_bits else [whole]:
            if np.isin(seen, levels).all():
                return levels
        raise InputError(
            f"{option('bits')} is {bits}, but the capture's values are not those of {bits} bits, "
            f"scaled to {capture_bits} or not."
        )
    for depth in range(1, capture_bits) if dithers.any() or len(seen) >= _TELLING_LEVELS else ():
        for levels in _scalings(depth, capture_bits):
            if explains(levels):
                return levels
    return whole if explains(whole) else seen


def _scalings(bits: int, capture_bits: int) -> Iterator[Array]:
    """Padded with zeros, rounded, rounded down, and with the bits repeated."""
    codes, spare, top = np.arange(2**bits), capture_bits - bits, 2**capture_bits - 1
    yield codes << spare
    yield rounded_ratio(codes * top, 2**bits - 1)
    yield codes * top // (2**bits - 1)
    yield np.asarray(sum(codes << spare >> shift for shift in range(0, capture_bits, bits)))
