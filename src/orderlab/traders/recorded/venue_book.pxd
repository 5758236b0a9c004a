from libc.limits cimport LLONG_MAX as NEVER

from orderlab.engine.native cimport CANCELLED, DONE, ON_ORDER, RESTING
from orderlab.data.orders.book cimport AUCTION, HIDDEN, NONE, SNAPSHOT, TRADING, Book
from orderlab.data.orders.queues cimport LEFT, NEWER, PLACED, PRICE, SIDE, SINCE, Queue
from orderlab.engine.book cimport BookSide
from orderlab.engine.column cimport Column
from orderlab.engine.desk cimport Desk
from orderlab.engine.orders cimport Level, Order
from orderlab.engine.venue cimport Venue
from orderlab.traders.recorded.pause cimport Pause

cdef class VenueBook(Book):
    cdef readonly long long diverted, pauses
    cdef long long origin
    cdef bint is_live, is_plain
    cdef Desk desk
    cdef Venue venue
    cdef Pause pause

    cpdef seat(self, Desk desk, long long origin)
    cdef _go_live(self)
    cdef inline Order _order(self, long long side, long long price, long long qty)
    cdef inline int _rest(self, long long entry, long long qty) except -1
    cdef _trade(self, Order resting, long long qty, long long fine_price, bint has_aggressor)
    cdef long long _divert(self, long long side, long long fine_price, long long qty,
                           long long since, long long placed, bint in_auction) except -1
    cdef int _show(self) except -1
    cdef int _placed(self, long long entry) except -1
    cdef int _shrunk(self, long long entry, long long qty, bint executed) except -1
    cdef int _unshown(self, long long side, long long fine_price, long long qty,
                      long long flags) except -1
    cdef long long _divert_unshown(self, long long side, long long fine_price, long long qty,
                                   long long flags) except -1
