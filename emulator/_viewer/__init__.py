"""The window: pacing, controls and overlay. The only code that calls glfw."""
