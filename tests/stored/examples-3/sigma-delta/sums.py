import numpy as np


def stage(codes, context):
    height, width, channels = codes.shape
    y, x = np.indices((height, width, 1), sparse=True)[:2]
    seed = 7 * x + 3 * y + 5 * np.arange(4)
    before = seed if context.first_frame else context.buffers["sums"]
    return (before + np.pad(codes, ((0, 0), (0, 0), (0, 4 - channels)))) & 0xFFFF
