"""Video files and streams as sources."""
