import numpy as np


def stage(codes, context):
    if context.first_frame:
        return codes
    gap = codes - context.buffers["crystal"][..., : codes.shape[2]]
    gain = np.where(gap > 0, context.params["rise"], context.params["fall"])
    return np.clip(codes + ((gap * gain + 128) >> 8), 0, 2**context.output_bits - 1)
