"""The traders of Rump's published program, where it departs from his text."""
