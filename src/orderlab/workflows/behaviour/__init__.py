"""The kinds of market that a sweep or a search met."""
