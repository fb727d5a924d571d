"""Proving that the shaders equal the numpy reference."""
