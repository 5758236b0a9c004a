cimport cython

from orderlab.traders.makers.grid_loops cimport (
    BELL, LANES, add_bell, add_row, dot, fill_cdf, fill_rest, multiply, scale, walk,
)
from orderlab.traders.makers.vector cimport Vector

cdef double _NEGLIGIBLE, _LEAST_CHANCE, _WHOLE

@cython.final
cdef class ValueBelief:
    cdef readonly double mean, bid, ask
    cdef double informed_share, random_chance, renewal
    cdef long long first, size, capacity
    cdef Vector mass, moments, buy, sell, places, excess_buys, excess_sells, nets

    cdef _reserve(self, long long size)
    cpdef update(self, double bid, double ask, long long buys, long long sells, long long nulls,
                 long long window)
    cdef void _expect(self, double bid, double ask) noexcept
    cdef void _observe(self, long long buys, long long sells, long long nulls) noexcept
    cdef double _weighted_mean(self, Vector weights) noexcept
    cdef bint _cover(self, long long low, long long high) except -1
    cdef bint _is_negligible(self, long long start) noexcept
    cdef void _trim(self) noexcept
    cdef _expect_excess(self, long long window)
