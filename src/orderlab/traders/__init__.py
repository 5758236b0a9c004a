"""Trading strategies, one a file."""
