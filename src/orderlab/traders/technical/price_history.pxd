from libc.limits cimport LLONG_MIN

from orderlab.engine.column cimport Column
from orderlab.engine.observer cimport Observer
from orderlab.engine.quotes cimport Quote
from orderlab.traders.makers.fast_trader cimport ask_in, bid_in

cdef class PriceHistory(Observer):
    cdef long long span, prune_at
    cdef double first, latest
    cdef Column times, bids, asks
    cdef list levels, areas

    cpdef on_start(self)
    cpdef on_publish(self, bint moved)
    cdef add(self, long long time, double area)
    cdef long long row(self, long long time) except -1
    cdef double area(self, long long time, long long row) except? -1
    cpdef double mean(self, long long seen, long long horizon) except? -1
