"""From a profile to look-up tables and constants. Both back ends read the same ones."""
