import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


def stage(codes, context):
    params, zones = context.params, context.buffers["zones"]
    largest, mean = zones[..., 0], zones[..., 2]
    code = mean + (((largest - mean) * np.clip(params["peak"], 0, 16)) >> 4)
    light = (code + 1) ** 2 >> (2 * context.input_bits - 12)
    asked = light + ((light * params["margin"]) >> 4)

    around = sliding_window_view(np.pad(asked, 1, "edge"), (3, 3))
    helping = ((around * params["skirt"]) >> 4).max(axis=(2, 3))
    wanted = np.maximum(np.maximum(asked, params["lowest"]), helping)
    if not context.first_frame:
        wanted = np.maximum(wanted, context.buffers["levels"][..., 0] - params["fade"])
    return np.minimum(wanted, 4095)
