"""Turns measurements of a real display into a profile, with a correction to a standard."""
