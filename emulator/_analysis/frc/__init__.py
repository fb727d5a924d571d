"""Scoring FRC tables and searching for better ones, for the `design-frc` command."""
