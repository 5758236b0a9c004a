from orderlab.data.orders.book cimport (
    AT_FLAGS, AT_KIND, AT_TIME, AUCTION, CLEAR, SNAPSHOT, STATUS, TRADING, Book,
)
from orderlab.data.orders.depth cimport Depth
from orderlab.data.orders.queues cimport LEFT, PLACED, PRICE, SIDE, Queue
from orderlab.engine.column cimport Column
from orderlab.engine.native cimport Ints

cdef class ChangeLog(Book):
    cdef readonly Column log
    cdef readonly long long hidden_volume
    cdef long long start, end, orders
    cdef bint is_on, is_quiet

    cdef open(self, long long time)
    cdef note(self, long long entry, long long qty, bint executed)
    cdef int _placed(self, long long entry) except -1
    cdef int _shrunk(self, long long entry, long long qty, bint executed) except -1
    cdef int _unshown(self, long long side, long long fine_price, long long qty,
                      long long flags) except -1
    cdef int _trade_at_level(self, long long side, long long fine_price, long long qty) except -1
