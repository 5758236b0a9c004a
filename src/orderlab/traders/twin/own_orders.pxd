from libc.limits cimport LLONG_MIN

from orderlab.engine.book cimport BookSide
from orderlab.engine.column cimport Column
from orderlab.engine.native cimport EXPIRE, RESTING
from orderlab.engine.orders cimport Level, Order
from orderlab.engine.trader cimport Trader
from orderlab.traders.twin.script cimport Script

cdef class OwnOrders(Trader):
    cdef Script script
    cdef double slowness, whole_depth
    cdef long long ranks, claimed_at, last_bid, last_ask
    cdef dict claimed

    cdef inline long long paced(self, long long span) noexcept
    cdef inline BookSide book(self, long long side)
    cdef long long place(self, long long side, long long price, long long size,
                         long long life) except? LLONG_MIN
    cdef long long longer_than(self, long long age) except? LLONG_MIN
    cdef inline int expire_in(self, long long order_id, long long delay) except -1
    cdef int _receive(self, long long kind, long long order_id, long long qty,
                      long long cash) except -1
    cdef inline expire(self, long long order_id)
    cdef inline bint is_free(self, Order order) except -1
    cdef int withdraw_to(self, long long side, long long price) except -1
    cdef Order most_like(self, BookSide book, Level level, long long size, long long age)
    cdef int claim(self, long long side, long long limit, long long size) except -1
    cdef Level front(self, long long side)
    cdef Level level_behind(self, long long side, long long steps)
    cdef long long own_depth(self, long long side) except? LLONG_MIN
    cdef double shortfall(self) except? -1
