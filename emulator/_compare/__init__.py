"""Finds what differs between two captures. `comparison.compare` is the place to start."""
