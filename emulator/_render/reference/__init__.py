"""The numpy twin of the shaders: the specification that runs. It imports no OpenGL.

Pictures here are channel first, (channels, rows, columns), so that `red, green, blue = codes`.
"""
