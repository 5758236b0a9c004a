cimport cython

from orderlab.engine.book cimport BookSide
from orderlab.engine.column cimport Column
from orderlab.engine.orders cimport Level, Order

@cython.final
cdef class Feed:
    cdef BookSide bids, asks
    cdef Column journal, times, ends
    cdef long long span, prune_at, pruned
    cdef dict remembered

    cdef _hide_since(self, BookSide book, long long time)
    cdef int publish(self, long long time) except -1
    cdef bint has_changed(self, long long since) except -1
    cdef long long _end_at(self, long long time) noexcept
    cdef list levels(self, long long side, long long count, long long time)
    cdef object queue_ahead(self, Order order, long long time)

cdef long long shown_before(BookSide book, long long price, long long place) except -1
