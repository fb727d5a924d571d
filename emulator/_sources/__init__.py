"""Pictures in: files, streams, the screen and test patterns, all at their own depth."""
