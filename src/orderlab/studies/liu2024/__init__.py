"""Liu (2024): call markets, spoofing and icebergs."""
