"""Ways to work one large order."""
