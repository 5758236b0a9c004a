cimport cython
from libc.limits cimport LLONG_MIN

from orderlab.engine.native cimport as_bytes, float_bits, release, resized

@cython.final
cdef class Column:
    cdef long long* data
    cdef long long capacity
    cdef readonly long long size

    cdef _reserve(self, long long size)
    cpdef append(self, long long value)
    cpdef append_float(self, double value)
    cpdef long long at(self, long long index) except? LLONG_MIN
    cpdef put(self, long long index, long long value)
    cpdef resize(self, long long size)
    cdef insert(self, long long index, long long value)
    cdef void remove(self, long long index, long long count) noexcept
    cdef long long count_up_to(self, long long value) noexcept
