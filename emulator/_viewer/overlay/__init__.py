"""The text, probe and tuning panel that are drawn over the picture."""
