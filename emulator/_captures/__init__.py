"""Captures out and back in: their formats, their manifests, and recording."""
