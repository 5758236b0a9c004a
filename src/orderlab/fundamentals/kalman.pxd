from orderlab.engine.native cimport Floats
