"""Measuring a panel, calibrating a display, and designing FRC tables."""
