cimport cython

from orderlab.engine.native cimport CASH_PER_TICK, CLEAR, INTAKE
from orderlab.engine.account cimport Account
from orderlab.engine.clock cimport Clock
from orderlab.engine.fundamental cimport Fundamental
from orderlab.engine.mechanism cimport Mechanism
from orderlab.engine.observer cimport Observer
from orderlab.engine.orders cimport MAX_PRICE
from orderlab.engine.part cimport Part
from orderlab.engine.schedule cimport Schedule
from orderlab.engine.trader cimport Trader
from orderlab.engine.venue cimport Venue

@cython.final
cdef class World:
    cdef readonly Clock clock
    cdef readonly dict venues, groups, observers, fundamentals, schedules, endowments
    cdef list unstarted
    cdef str blocked
    cdef long long duration

    cdef _enlist(self, Part part)
    cdef _read_inboxes(self)
