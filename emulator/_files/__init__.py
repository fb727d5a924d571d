"""Writing outputs safely, and keeping them off the files that a command reads."""
