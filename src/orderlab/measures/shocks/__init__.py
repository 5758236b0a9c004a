"""Measures of how a market takes in a shock."""
