import numpy as np


def stage(codes, context):
    padded = np.pad(codes, ((0, 0), (1, 1), (0, 0)), "edge")
    around = padded[:, :-2] + padded[:, 2:]
    sharpened = codes + ((context.params["gain"] * (2 * codes - around)) >> 3)
    return np.clip(sharpened, 0, 2**context.output_bits - 1)
