cimport cython

from orderlab.engine.column cimport Column

@cython.final
cdef class Shuffle:
    cdef Column ranks, items, starts, order

    cdef int add(self, long long rank, long long item) except -1
    cdef Column drain(self)
    cdef void _count_places(self, long long n) noexcept
    cdef int _roughly_sort(self, long long n) except -1
    cdef void _finish_sort(self, long long n) noexcept
