from orderlab.engine.column cimport Column
from orderlab.engine.fundamental cimport Fundamental
