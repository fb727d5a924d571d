"""Sources of pictures: files, streams, the screen and test patterns, each at its own depth."""
