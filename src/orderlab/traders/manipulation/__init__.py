"""Traders who mislead others."""
