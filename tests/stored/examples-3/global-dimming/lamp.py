import numpy as np


def stage(codes, context):
    up_to = context.buffers["counts"][0, :, 1]
    bins, pixels = len(up_to), up_to[-1]
    needed = pixels - pixels // 100 * context.params["clip_percent"]
    lit = min(np.searchsorted(up_to, needed) + 1, bins)
    wanted = max(4095 * lit // bins * lit // bins, context.params["lowest"])

    last = context.buffers["lamp"][0, 0, 0]
    change = (abs(wanted - last) * np.clip(context.params["speed"], 1, 16) + 15) >> 4
    return np.array([[[last + np.sign(wanted - last) * change, wanted]]])
