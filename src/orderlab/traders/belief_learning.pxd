from orderlab.engine._native cimport Floats
from orderlab.traders.order_memory cimport OrderMemory, Remembered
from orderlab.traders.valuing cimport ValuingTrader

cdef long long _NEAR
