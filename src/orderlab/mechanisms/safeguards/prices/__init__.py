"""Rules on the prices at which a venue trades, as exchanges run them."""
