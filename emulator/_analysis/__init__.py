"""Measures a panel, calibrates a display, and designs FRC tables."""
