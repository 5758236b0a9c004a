"""Rules that a venue applies on top of any mechanism."""
