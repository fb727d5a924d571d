"""From a real display to a profile with its sRGB correction."""
