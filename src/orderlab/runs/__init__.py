"""One run: simulating it, its metrics and tables, and the result folder that every result uses."""
