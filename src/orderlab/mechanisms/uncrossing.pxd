cimport cython
from libc.math cimport NAN

from orderlab.engine.native cimport LAPSED, RESTING, SELF_TRADE
from orderlab.engine.account cimport Account
from orderlab.engine.book cimport BookSide
from orderlab.engine.column cimport Column
from orderlab.engine.market cimport Market
from orderlab.engine.orders cimport Level, Order

@cython.final
cdef class Outcome:
    cdef readonly long long volume, bid, ask
    cdef readonly bint has_bid, has_ask
    cdef readonly double price, mid

@cython.final
cdef class Uncrossing:
    cdef readonly Market venue
    cdef bint _midpoint, _pairwise, _shuffles, _exchange, _prevents, _cancels_resting
    cdef double _prior_close
    cdef object _audience
    cdef Column _pairs, _spare, _immediate
    cdef dict _fresh

    cpdef collect(self, Order order)
    cpdef Outcome dry_run(self)
    cpdef Outcome clear(self)
    cpdef lapse(self)
    cdef Order _following(self, BookSide book, Order order)
    cdef Order _staying(self, BookSide book, Order order)
    cdef double _pair_price(self, Order buy, Order sell, double otherwise) except? -1
    cdef double _reference(self, Outcome left) except? -1
    cdef bint _meets_its_own(self, Order order) except -1
    cdef _shuffle(self)
