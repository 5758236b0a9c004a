"""Empirical games: which strategies traders would choose."""
