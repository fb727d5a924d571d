"""The back end that runs the shaders. Only this package calls moderngl."""
