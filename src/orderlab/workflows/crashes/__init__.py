"""The crashes in a series of prices."""
