"""Games as tables of payoffs, and their equilibria. Nothing here runs a market."""
