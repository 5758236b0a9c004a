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
    cdef readonly list notes
    cdef long long acting, busy, calls, stalled_at, stalled_calls, paced_at, until, culprit
    cdef long long settled
    cdef bint hearing, serving, has_requests
    cdef object failure
    cdef EventQueue queue
    cdef list parts, messages, deferred, requests
    cdef dict venues
    cdef Column free

    cdef long long enrol(self, Task part) except? LLONG_MIN
    cdef int send(self, long long time, long long phase, Task message) except -1
    cdef int defer(self, Task task) except -1
    cdef int ask(self, Task request) except -1
    cdef int later(self, function, object arguments) except -1
    cdef _fail(self)
    cdef _watch(self)
    cdef _judge_pace(self)
    cdef serve(self)
    cdef settle(self)
    cdef run(self, long long until)

    cdef inline int begin(self, long long slot) except -1:
        self.acting = slot
        self.calls += 1
        if self.calls & 255 == 0:
            self._watch()

    cdef inline long long enter(self, long long slot) noexcept:
        cdef long long caller = self.acting
        self.acting = slot
        self.busy += 1
        return caller

    cdef inline int leave(self, long long caller, bint finished) except -1:
        if finished:
            self.acting = caller
            self.busy -= 1
        else:
            self._fail()

cdef class Later(Task):
    cdef Clock clock
    cdef long long slot
    cdef object function
    cdef object arguments

    cdef _perform(self)
