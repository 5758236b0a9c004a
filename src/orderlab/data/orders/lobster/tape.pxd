from orderlab.data.orders.depth cimport Depth
from orderlab.engine.native cimport Ints
from orderlab.engine.column cimport Column
