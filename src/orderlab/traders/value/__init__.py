"""Traders who act on what they think the instrument is worth."""
