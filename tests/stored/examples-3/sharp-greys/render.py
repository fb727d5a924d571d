import numpy as np


def stage(codes, context):
    (height, width, _), (rows, columns, _) = codes.shape, context.layout.shape
    y, x = np.indices((height, width))
    colour = codes - codes.min(axis=2, keepdims=True)

    def layout_at(y, x):
        return context.layout[y % rows, x % columns, :3]

    def handed_over(y, x):
        return (1 - layout_at(y, x)) * (colour[y.clip(0, height - 1), x.clip(0, width - 1)] - colour)

    change = sum(handed_over(y + dy, x + dx) for dy, dx in ((0, 1), (0, -1), (1, 0), (-1, 0)))
    return np.clip(layout_at(y, x) * (codes + ((change + 4) >> 3)), 0, 2**context.output_bits - 1)
