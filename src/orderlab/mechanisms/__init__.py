"""When and how a book clears."""
