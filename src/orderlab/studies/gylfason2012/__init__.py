"""Gylfason (2012): ramping and technical traders."""
