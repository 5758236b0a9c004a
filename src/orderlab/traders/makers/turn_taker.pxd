from libc.math cimport INFINITY

from orderlab.engine.quotes cimport Quote
from orderlab.engine.trader cimport Trader

cdef class TurnTaker(Trader):
    cdef readonly double noise
    cdef readonly long long turn_at
    cdef long long size

    cpdef on_wake(self)
    cpdef long long intend(self, double bid, double ask) except? -2
