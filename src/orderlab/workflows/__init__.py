"""One folder a command, each with its work and its result."""
