"""Profiles of panels and monitors: loading them from TOML, validating them, and compiling them."""
