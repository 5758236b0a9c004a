from libc.limits cimport LLONG_MIN as NONE

from orderlab.data.orders.queues cimport LEFT, NAME, NEWER, PRICE, SIDE, SINCE, ById, Queue, Queues
from orderlab.engine.column cimport Column
from orderlab.engine.native cimport Ints

# codes.py holds the interpreted twins of these.
cdef enum:
    ADD, REDUCE, DELETE, MODIFY, LEVEL, CLEAR, TRADE, FILL, BUST, STATUS

cdef enum:
    LAST = 1, SNAPSHOT = 2, EXECUTED = 4, HIDDEN = 8, AUCTION = 16, AGGRESSOR = 32, BOOK_ROW = 128

cdef enum:
    TRADING = 1, QUOTING, HALTED

cdef enum:
    AT_TIME, AT_KIND, AT_SIDE, AT_PRICE, AT_SIZE, AT_ID, AT_FLAGS, CELLS

cdef class Book:
    cdef readonly long long levels, unknown, crossed, dropped, corrected
    cdef public bint follows, hopeful, drops_orders
    cdef bint by_level, drops_levels, adds_unknown, is_crossed
    cdef long long at, width, time, state, fresh_side
    cdef Column rows, entries
    cdef Queues bids, asks
    cdef ById named, filled
    cdef dict deleted

    cdef _load(self, Ints cells)
    cdef bint _step(self) except -1
    cdef inline Queues _side(self, long long side)
    cdef bint _crosses(self, long long side, long long price) except -1
    cdef inline _add(self, long long name, long long side, long long price, long long qty,
                     long long since)
    cdef inline long long _shrink(self, long long entry, long long qty, bint executed) except? NONE
    cdef long long _take(self, Queue queue, long long qty, bint newest, bint executed) except -1
    cdef inline long long _take_known(self, long long entry, long long side, long long price,
                                      long long qty, bint executed) except? NONE
    cdef inline _change(self, long long kind, long long name, long long side, long long price,
                        long long qty, long long flags)
    cdef bint _is_unseen(self, long long name) except -1
    cdef _fill(self, long long name, long long side, long long price, long long qty,
               long long flags)
    cdef int _set_level(self, long long side, long long price, long long total) except -1
    cdef int _trade_at_level(self, long long side, long long fine_price, long long qty) except -1
    cdef int _drop(self, long long side, long long price) except -1
    cdef _clear(self, Queues side)
    cdef inline int _end_event(self) except -1
    cdef int _meet_row(self, long long row) except -1
    cdef bint _follow(self, Queues side, long long row) except -1
    cdef long long _row_depth(self, long long row) except -1
    cdef Column _all_entries(self)
    cdef int _placed(self, long long entry) except -1
    cdef int _shrunk(self, long long entry, long long qty, bint executed) except -1
    cdef int _unshown(self, long long side, long long fine_price, long long qty,
                      long long flags) except -1
