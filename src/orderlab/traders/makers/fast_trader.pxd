from libc.limits cimport LLONG_MIN

from orderlab.engine.quotes cimport Quote
from orderlab.engine.trader cimport Trader

cdef long long bid_in(Quote quote) except? LLONG_MIN
cdef long long ask_in(Quote quote) except? LLONG_MIN

cdef class FastTrader(Trader):
    cdef long long size, start, least_cycle, cycle, first_decision
    cdef bint may_borrow

    cpdef on_start(self)
    cpdef on_wake(self)
    cdef long long cycle_time(self)
    cdef decide(self, Quote quote)
    cdef bint may_send(self, long long side) noexcept
