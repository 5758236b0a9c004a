"""Fitting a scenario to data or to a wanted behaviour."""
