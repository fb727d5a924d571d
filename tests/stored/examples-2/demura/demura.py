import numpy as np


def stage(codes, context):
    height, width, _ = codes.shape
    y, x = np.indices((height, width), sparse=True)
    row, down = np.divmod(256 * y * context.params["cells_down"] // height, 256)
    column, across = np.divmod(256 * x * context.params["cells_across"] // width, 256)
    gains = context.tables["gains"]
    upper = gains[row, column] * (256 - across) + gains[row, column + 1] * across
    lower = gains[row + 1, column] * (256 - across) + gains[row + 1, column + 1] * across
    gain = (upper * (256 - down) + lower * down + 32768) >> 16
    more_bits = context.output_bits - context.input_bits
    return (((codes * gain[..., np.newaxis]) << more_bits) + 512) >> 10
