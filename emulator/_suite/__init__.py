"""Sources times profiles against golden captures, in several processes."""
