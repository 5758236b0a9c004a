"""Commands on one scenario or one stored result."""
