"""What the keys and the pointer do."""
