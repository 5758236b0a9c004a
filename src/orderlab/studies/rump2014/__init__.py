"""Rump (2014): latency, fast traders and inverse simulation."""
