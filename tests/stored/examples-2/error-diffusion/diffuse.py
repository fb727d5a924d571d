import numpy as np

SIXTEENTHS = {(0, 1): 7, (1, -1): 3, (1, 0): 5, (1, 1): 1}  # By rows down and columns across.


def stage(codes, context):
    height, width, channels = codes.shape
    white, top = 2**context.input_bits - 1, 2**context.output_bits - 1
    carried = np.zeros((height + 1, width + 2, channels), np.int64)  # In sixteenths, with a margin.
    result = np.empty_like(codes)
    # Pixels on a line that falls two columns a row do not depend on one another.
    for line in range(width + 2 * height - 2):
        y = np.arange(max(0, (line - width + 2) // 2), min(height, line // 2 + 1))
        x = line - 2 * y
        wanted = codes[y, x] + ((carried[y, x + 1] + 8) >> 4)
        result[y, x] = given = np.clip((wanted * top + white // 2) // white, 0, top)
        error = wanted - (given * white + top // 2) // top
        for (down, across), share in SIXTEENTHS.items():
            carried[y + down, x + 1 + across] += share * error
    return result
