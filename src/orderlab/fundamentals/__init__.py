"""Value paths."""
