cimport cython

from orderlab.engine.column cimport Column

@cython.final
cdef class Quote:
    cdef readonly bint has_bid, has_ask, halted
    cdef readonly long long bid, ask, bid_size, ask_size, bid_depth, ask_depth, volume
    cdef readonly double mid, last

    cdef Quote copy(self)
    cdef bint same(self, Quote other) noexcept

@cython.final
cdef class QuoteHistory:
    cdef long long span, prune_at
    cdef Column times
    cdef list quotes

    cdef add(self, long long time, Quote quote)
    cdef Quote at(self, long long time)
