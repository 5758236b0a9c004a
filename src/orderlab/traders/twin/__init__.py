"""New order flow, drawn from pieces of a record."""
