"""Image files as sources, each read at its full depth."""
