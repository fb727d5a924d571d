import numpy as np


def stage(codes, context):
    last, bins = context.buffers["carry"], context.buffers["bins"][0, :, 1]
    step = -1 if context.first_frame else bins.take(np.arange(codes.shape[1]), mode="clip")
    return np.dstack([(last[..., :3] & 3) + codes, last[..., 3] + step])
