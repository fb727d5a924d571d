"""The built-in test patterns."""
