"""Game files, one module a format."""
