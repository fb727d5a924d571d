"""What a device does to a still, told from a capture of it; and a profile that does the same."""
