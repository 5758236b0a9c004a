from orderlab.engine.native cimport Floats
from orderlab.traders.learning.order_memory cimport OrderMemory, Remembered
from orderlab.traders.value.valuing cimport ValuingTrader

cdef long long _NEAR
