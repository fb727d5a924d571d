"""Checks the shaders against the numpy reference: codes exactly, and light within a tolerance."""
