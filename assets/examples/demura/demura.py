import numpy as np


def neighbours(pixels, cells, length):
    """Return the cells before and after each pixel, and its way between them in 256ths."""
    first, way = np.divmod(128 * (2 * np.arange(pixels) + 1) * cells // pixels - 128, 256)
    return first.clip(0, length - 1), (first + 1).clip(0, length - 1), way


def stretched(table, width, height, params):
    left, right, across = neighbours(width, params["cells_across"], table.shape[1])
    upper, lower, down = neighbours(height, params["cells_down"], table.shape[0])
    rows = table[:, left] * (256 - across) + table[:, right] * across
    down = down[:, np.newaxis]
    return ((rows[upper] * (256 - down) + rows[lower] * down + 32768) >> 16)[..., np.newaxis]


def stage(codes, context):
    height, width, _ = codes.shape
    gain = stretched(context.tables["gains"], width, height, context.params)
    offset = stretched(context.tables["offsets"], width, height, context.params)
    more_bits = context.output_bits - context.input_bits
    return (((codes * gain + (offset << context.input_bits)) << more_bits) + 2048) >> 12
