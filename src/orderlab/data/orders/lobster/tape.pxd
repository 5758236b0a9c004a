from orderlab.data.orders.depth cimport Depth
from orderlab.engine._native cimport Ints
from orderlab.engine.column cimport Column
