"""From a profile to its stages and constants. Both back ends read the same ones."""
