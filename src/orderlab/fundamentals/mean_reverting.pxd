from orderlab.engine.fundamental cimport Fundamental
