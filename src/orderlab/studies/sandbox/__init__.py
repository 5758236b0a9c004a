"""Our own markets in continuous time, for trying algorithms and rules."""
