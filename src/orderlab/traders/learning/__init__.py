"""Traders who learn from what others do."""
