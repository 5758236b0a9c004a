"""Holders whom a fall forces to sell, and so to deepen it."""
