"""Reading and writing market files."""
