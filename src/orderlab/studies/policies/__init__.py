"""Our own study: each threat to a market against each rule that might answer it."""
