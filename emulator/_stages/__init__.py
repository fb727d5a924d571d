"""The stages of a pipeline. All that is known of one stands in its module, beside its shader.

Pictures here are channel first, (channels, rows, columns), so that `red, green, blue = codes`.
"""
