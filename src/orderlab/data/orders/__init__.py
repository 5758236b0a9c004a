"""Order files: every message that a venue received, a vendor at a time."""
