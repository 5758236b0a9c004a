"""A baseline against variants, on the same seeds."""
