"""Series in, numbers out: NumPy arrays, with times in integer nanoseconds, become measures."""
