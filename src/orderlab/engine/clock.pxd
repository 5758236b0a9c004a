cimport cython
from libc.limits cimport LLONG_MIN

from orderlab.engine._native cimport Event, check_signals
from orderlab.engine.column cimport Column
from orderlab.engine.events cimport EventQueue

cdef class Task:
    cdef _perform(self)

@cython.final
cdef class Clock:
    cdef readonly long long now, step
    cdef readonly unsigned long long seed
    cdef long long acting, calls, stalled_at, stalled_calls
    cdef EventQueue queue
    cdef list parts, messages, deferred
    cdef dict venues
    cdef Column free

    cdef long long enrol(self, Task part) except? LLONG_MIN
    cdef wake(self, long long time, long long phase, long long slot)
    cdef send(self, long long time, long long phase, Task message)
    cdef defer(self, Task task)
    cdef begin(self, long long slot)
    cdef _watch(self)
    cdef settle(self)
    cdef run(self, long long until)
