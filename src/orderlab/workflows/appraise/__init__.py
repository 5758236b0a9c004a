"""What a trader does to a market, and the market to it."""
