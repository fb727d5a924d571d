"""Video containers: opening them safely, and reading what PyAV does not expose."""
