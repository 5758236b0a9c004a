cimport cython

from orderlab.engine.column cimport Column

@cython.final
cdef class Shuffle:
    cdef Column ranks, items, starts, order

    cdef add(self, long long rank, long long item)
    cdef Column drain(self)
