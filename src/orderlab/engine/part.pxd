from libc.limits cimport LLONG_MIN

from orderlab.engine.native cimport DECIDE, WAKE
from orderlab.engine.clock cimport Clock, Task
from orderlab.engine.rng cimport Rng

cdef class Part(Task):
    cdef public str name
    cdef readonly Rng rng
    cdef Clock clock
    cdef long long _slot, _phase

    cdef _join(self, Clock clock, str name, str stream)
    cdef _refuse_unjoined(self)
    cdef _perform(self)
    cpdef on_start(self)
    cpdef on_wake(self)
    cpdef wake_in(self, double delay)
    cpdef wake_at(self, object time)
    cdef inline int _wake_at(self, long long time) except -1
    cpdef long long need_step(self) except? LLONG_MIN

    cdef inline Clock _joined(self):
        if self.clock is None:
            self._refuse_unjoined()
        return self.clock
