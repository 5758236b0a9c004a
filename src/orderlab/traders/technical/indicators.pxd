from orderlab.engine.column cimport Column

cdef class Indicator:
    cdef readonly long long signal, points
    cdef readonly double value

    cpdef update(self, long long price)
