"""Uneven panels whose readings are easy to work out."""

import numpy as np

from emulator._profile.compiled import load_compiled
from tests.support.data import write


def plateaus(grid):
    """Stretch a 3x3 grid so that the meter sees only one value at each of the nine points."""
    return np.repeat(np.repeat(np.array(grid, float), 4, axis=0), 4, axis=1)


def around(centre, elsewhere):
    cells = np.full((3, 3), elsewhere, float)
    cells[1, 1] = centre
    return plateaus(cells)


def with_stage(name, body, keys, then=()):
    """Compile a profile that begins with a stage in Python. `body` gives its result."""
    text = f"import numpy as np\ndef stage(codes, context):\n    return {body}"
    own = {"own": {"python": str(write("own.py", text))}, "pipeline": ["own", *then]}
    return load_compiled({"extends": name, **own}, keys, allow_python=True)
