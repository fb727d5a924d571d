"""Parsers of the table, measurement and display files that users bring."""
