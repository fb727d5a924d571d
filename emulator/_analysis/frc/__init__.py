"""Scores FRC tables and searches for better ones, for the `design-frc` command."""
