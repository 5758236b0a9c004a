cimport cython
from libc.math cimport INFINITY

from orderlab.engine.native cimport check_signals
from orderlab.engine.column cimport Column
from orderlab.engine.observer cimport Observer
from orderlab.fundamentals.announcement cimport Announcement
from orderlab.mechanisms.rounds cimport RoundTape
from orderlab.traders.learning.hypothesis cimport Hypothesis, action_chance
from orderlab.traders.value.noisy_value cimport NoisyValue
from orderlab.traders.makers.turn_taker cimport TurnTaker
from orderlab.traders.makers.vector cimport Vector

@cython.final
cdef class Case:
    cdef readonly NoisyValue learner
    cdef readonly tuple neighbour_types
    cdef readonly str verdict
    cdef readonly long long rounds
    cdef readonly double prior, log_odds
    cdef double decisive
    cdef bint skips_straddling
    cdef Hypothesis real, fake

cdef class Inquiry(Observer):
    cdef readonly list seats
    cdef object network
    cdef dict nodes
    cdef list types, cases
    cdef long long rounds
    cdef double noise
    cdef bint has_links
    cdef Announcement news
    cdef RoundTape tape
    cdef Vector unmoved, moved, as_unmoved, as_moved, as_random

    cpdef on_wake(self)
    cdef _expect(self)
    cdef _watch_intentions(self)
    cdef _hear_public(self, Case case)
    cdef _hear(self, Case case, long long side, double known, long long times)
    cdef bint _decides(self, Case case) except -1
