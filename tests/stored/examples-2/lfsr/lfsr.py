import numpy as np


def stage(codes, context):
    height, width, channels = codes.shape
    y, x = np.indices((height, width), sparse=True)
    state = (x * 4561 + y * 27941 + context.frame * 12979) & 0xFFFF
    for _ in range(16):
        state = (state >> 1) ^ ((state & 1) * 0xB400)

    dropped = context.input_bits - context.output_bits
    noise = (state[..., np.newaxis] >> 4 * np.arange(channels)) & (2**dropped - 1)
    return np.minimum((codes + noise) >> dropped, 2**context.output_bits - 1)
