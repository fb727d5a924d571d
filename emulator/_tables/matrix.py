"""The matrix stage's fixed-point coefficients (KR 10-2004-0041941)."""

from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array, rounded
from emulator._base.fields import ConstraintError
from emulator._profile.schema import Profile, depths

_Vector = tuple[int, ...]


@dataclass(frozen=True)
class MatrixTables:
    bits: int
    fraction_bits: int
    from_red: _Vector
    """What red adds to the three outputs: the matrix's first column."""
    from_green: _Vector
    from_blue: _Vector
    offset: _Vector

    @property
    def rows(self) -> Array:
        return np.array([self.from_red, self.from_green, self.from_blue, self.offset]).T


def matrix_tables(profile: Profile) -> MatrixTables | None:
    if profile.matrix is None:
        return None
    _, m, _, _ = depths(profile)
    f = profile.matrix.fraction_bits
    scaled = np.array(profile.matrix.rows) * 2.0 ** np.array([f, f, f, m - 8 + f])
    fixed = rounded(np.clip(scaled, -(2**40), 2**40))
    reach, start = fixed[:, :3] * (2**m - 1), fixed[:, 3] + (1 << f >> 1)
    highest, lowest = reach.clip(min=0).sum(1) + start, reach.clip(max=0).sum(1) + start
    if highest.max() >= 2**31 or lowest.min() < -(2**31):
        raise ConstraintError(
            "matrix.rows",
            f"could overflow 32 signed bits on {m}-bit codes with fraction_bits = {f}. "
            "Lower matrix.fraction_bits, or the coefficients",
        )
    return MatrixTables(m, f, *(tuple(column) for column in fixed.T.tolist()))
