cimport cython
from libc.limits cimport LLONG_MIN

from orderlab.engine.native cimport MESSAGE, WAKE, check_signals
from orderlab.engine.column cimport Column
from orderlab.engine.events cimport EventQueue

cdef class Task:
    cdef _perform(self)
    cdef int _receive(self, long long kind, long long order_id, long long first,
                      long long second) except -1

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
    cdef int send(self, long long time, long long phase, Task message) except -1
    cdef int defer(self, Task task) except -1
    cdef _watch(self)
    cdef settle(self)
    cdef run(self, long long until)

    cdef inline int begin(self, long long slot) except -1:
        self.acting = slot
        self.calls += 1
        if self.calls & 255 == 0:
            self._watch()
