"""Measures of what groups of traders did, and what they gained."""
