"""LOBSTER's message and book files, read and written."""
