"""The shaders' host: the only code that calls moderngl."""
