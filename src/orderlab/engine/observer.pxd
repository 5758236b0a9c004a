from orderlab.engine.native cimport RECORD
from orderlab.engine.clock cimport Clock, Task
from orderlab.engine.listener cimport Listener
from orderlab.engine.part cimport Part
from orderlab.engine.venue cimport Venue

cdef class Observer(Listener):
    cdef readonly Venue venue

    cdef _watch(self, Part venue, str name)
    cpdef on_round(self)

cdef class Round(Task):
    cdef Observer observer

    cdef _perform(self)
