cimport cython

from orderlab.engine.native cimport CASH_PER_TICK
from orderlab.engine.column cimport Column
from orderlab.engine.listener cimport Trade
from orderlab.engine.observer cimport Observer
from orderlab.engine.orders cimport Order
from orderlab.traders.technical.indicators cimport Indicator

@cython.final
cdef class Feed:
    cdef Indicator indicator
    cdef long long delay
    cdef Column times, signals

    cdef note(self, long long now)
    cdef int signal(self, long long now) except -2

cdef class PriceSeries(Observer):
    cdef readonly long long points
    cdef readonly double first, last
    cdef public double opening_range
    cdef bint repeats
    cdef long long cleared_at
    cdef dict named
    cdef list feeds

    cpdef on_trade(self, Trade trade)
    cpdef on_rest(self, Order order)
    cdef add(self, double price)
