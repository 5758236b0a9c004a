cimport cython
from libc.limits cimport LLONG_MIN

from orderlab.engine._native cimport Event, release, resized
from orderlab.engine.column cimport Column

cdef bint _before(Event a, Event b) noexcept

@cython.final
cdef class EventQueue:
    cdef Event* heap
    cdef long long size, capacity, sequence, unused
    cdef Column links, tails

    cdef inline void _sift_up(self, long long i, Event event) noexcept
    cdef inline _insert(self, Event event)
    cdef inline void _drop_first(self) noexcept
    cdef long long push(self, long long time, long long phase) except? LLONG_MIN
    cdef long long pop(self) noexcept
