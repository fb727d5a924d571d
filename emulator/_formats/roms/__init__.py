"""The files that initialise a ROM or hold a simulator's memory dump."""
