import numpy as np


def stage(codes, context):
    if context.first_frame:
        return codes
    state = context.buffers["crystal"][..., : codes.shape[2]]
    gap = codes - state
    share = np.where(gap > 0, context.params["rise"], context.params["fall"])
    return np.clip(state + ((gap * share + 128) >> 8), 0, 2**context.input_bits - 1)
