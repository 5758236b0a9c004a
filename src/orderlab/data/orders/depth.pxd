cimport cython

from orderlab.engine.column cimport Column

@cython.final
cdef class Depth:
    cdef long long side
    cdef Column keys, sizes

    cpdef change(self, long long price, long long qty)
    cdef int write_level(self, Column row, long long rank, long long no_price) except -1
