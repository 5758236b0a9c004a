from orderlab.engine.quotes cimport Quote
from orderlab.traders.makers.fast_trader cimport FastTrader
from orderlab.traders.technical.price_history cimport PriceHistory

cdef class FastChartist(FastTrader):
    cdef long long horizon, wait, next_order
    cdef double threshold, reach
    cdef PriceHistory history

    cpdef on_start(self)
    cdef decide(self, Quote quote)
    cdef long long trend(self, double mid) except? -2
    cdef double average(self)
    cdef chase(self, long long side, double mid)
