"""The window system: monitors, the window, its events and the timing of its frames."""
