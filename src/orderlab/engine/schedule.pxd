from orderlab.engine.part cimport Part
from orderlab.engine.trader cimport Trader

cdef class Schedule(Part):
    cdef readonly list traders, weights

    cpdef call(self, Trader trader)
    cpdef Trader pick(self, double draw)
