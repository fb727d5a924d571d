"""Transfer curves, primaries and colour differences."""
