"""Empirical games: payoffs by profile, reduction, solvers and game files."""
