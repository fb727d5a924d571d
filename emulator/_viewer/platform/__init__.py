"""The window system: monitors, the window, events and frame timing. Only this code calls glfw."""
