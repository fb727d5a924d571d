"""The built-in stages that measure a frame, and write the result into a buffer."""
