"""Real order flow, played again."""
