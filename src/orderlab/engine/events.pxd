cimport cython
from libc.limits cimport LLONG_MIN

from orderlab.engine.native cimport DELIVER, Event, release, resized
from orderlab.engine.column cimport Column

cdef bint _before(Event a, Event b) noexcept
cdef long long _cell(long long time, long long phase) noexcept

@cython.final
cdef class EventQueue:
    cdef Event* heap
    cdef long long size, capacity, sequence, unused
    cdef Column links, tails

    cdef inline void _sift_up(self, long long i, Event event) noexcept
    cdef inline int _insert(self, Event event) except -1
    cdef inline void _drop_first(self) noexcept
    cdef inline long long _link(self, long long time, long long phase, long long kind,
                                long long slot) except? LLONG_MIN
    cdef int push(self, long long time, long long phase, long long kind, long long slot) except -1
    cdef int post(self, long long time, long long slot, long long kind, long long order_id,
                  long long first, long long second) except -1
    cdef long long pop(self) noexcept
