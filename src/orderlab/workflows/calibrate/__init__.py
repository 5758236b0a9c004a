"""Fit a scenario to real prices."""
