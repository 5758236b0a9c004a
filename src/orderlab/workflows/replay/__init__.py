"""A record of real orders, through the engine's book."""
