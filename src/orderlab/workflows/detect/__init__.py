"""Score a detector of manipulation against the labels."""
