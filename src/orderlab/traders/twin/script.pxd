cimport cython

from orderlab.engine.column cimport Column
from orderlab.engine.native cimport Ints

# fit.py holds the interpreted twins of these.
cdef enum:
    TIME, KIND, SIDE, PRICE, SIZE, SPAN, LINK, BID, ASK, BID_SIZE, ASK_SIZE, DEPTH, WIDTH

cdef enum:
    OPENING, ADD, TAKE, PULL

@cython.final
cdef class Script:
    cdef readonly object header
    cdef object files
    cdef Column cells, starts, tree, members, leanings, lifetimes, depths
    cdef long long blocks, widest, largest
    cdef double typical_move, slack

    cdef inline long long cell(self, long long row, long long column) noexcept
    cdef inline double mid(self, long long row) noexcept
    cdef long long leaf(self, long long spread, long long bids, long long asks,
                        long long flow) noexcept
