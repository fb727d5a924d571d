import ctypes
import os
from pathlib import Path

import numpy as np

library = Path(__file__).with_suffix(".dll" if os.name == "nt" else ".so")
if not library.exists():
    raise FileNotFoundError(f"build {library.name} first, as the opening lines of limiter.c say")
model = ctypes.CDLL(str(library))
codes_pointer = np.ctypeslib.ndpointer(np.uint16, flags="C_CONTIGUOUS")
model.limit.argtypes = [codes_pointer, ctypes.c_int64, ctypes.c_int32]
model.limit.restype = None


def stage(codes, context):
    samples = codes.astype(np.uint16)
    top = 2**context.input_bits - 1
    model.limit(samples, samples.size, top * context.params["percent"] // 100)
    return samples
