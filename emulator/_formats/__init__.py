"""Parsers for the files that users bring: tables, ROMs, measurements, images and shaders."""
