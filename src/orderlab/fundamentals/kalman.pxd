from orderlab.engine._native cimport Floats
