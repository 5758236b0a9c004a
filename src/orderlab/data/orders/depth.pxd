cimport cython
from libc.limits cimport LLONG_MIN

from orderlab.engine.column cimport Column

@cython.final
cdef class Depth:
    cdef long long side
    cdef Column keys, sizes

    cpdef long long size_at(self, long long price) except? LLONG_MIN
    cpdef change(self, long long price, long long qty)
    cpdef list best(self, long long most)
    cdef int write_level(self, Column row, long long rank, long long no_price) except -1
