"""Traders who act on past prices."""
