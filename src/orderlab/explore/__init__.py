"""A local page on which to turn a market's knobs. It only calls the workflows."""
