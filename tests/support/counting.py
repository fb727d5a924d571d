"""A pipeline with feedback whose every frame can be worked out by hand."""

import numpy as np

from emulator import load_profile
from tests.support.data import write

_TOTAL = """
import numpy as np

def stage(codes, context):
    total = context.buffers["total"][0, :, 0] + codes[0, :2, 0]
    ends = [2**31 - 1, -(2**31)]
    return np.stack([total, -total, ends, 2**30 + total], axis=-1)[np.newaxis]
"""
_SHOWN = """
def stage(codes, context):
    return (codes + context.params["gain"] * context.buffers["total"][0, 0, 0]) % 256
"""
_PROFILE = """
extends = "ideal"
pipeline = ["total", "shown"]

[total]
python = "total.py"
buffer = [2, 1]
reads = ["total"]
settle = 5

[shown]
python = "shown.py"
reads = ["total"]
params = { gain = 1 }
"""
S = 6


def counting_profile(overrides=None):
    """Write counting.toml. Its buffer adds up the red of the first two pixels over all frames."""
    write("total.py", _TOTAL), write("shown.py", _SHOWN)
    return load_profile(write("counting.toml", _PROFILE), overrides, allow_python=True)


def totals(clip):
    """The (frames, 1, 2, 4) cells that the profile's buffer holds in each frame of a clip."""
    total = np.asarray(clip, np.int64)[:, :1, :2, 0].cumsum(axis=0)
    ends = np.broadcast_to([2**31 - 1, -(2**31)], total.shape)
    return np.stack([total, -total, ends, 2**30 + total], axis=-1)
