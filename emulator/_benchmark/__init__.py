"""The benchmark: our speed beside its baselines, in one run."""
