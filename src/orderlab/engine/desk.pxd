from libc.limits cimport LLONG_MIN

from orderlab.engine.native cimport AMEND, CANCEL, DELIVER, NEW, RESTING
from orderlab.engine.account cimport Account
from orderlab.engine.feed cimport shown_before
from orderlab.engine.orders cimport MAX_PRICE, MAX_QTY, Order
from orderlab.engine.quotes cimport Quote
from orderlab.engine.venue cimport Request, Venue

cdef long long _whole(double value, long long low, long long high, str what) except? LLONG_MIN

cdef class Desk(Account):
    cdef readonly Venue venue
    cdef readonly object latency
    cdef long long _order_delay

    cdef _seat(self, Venue venue, Account owner, latency)
    cdef _subscribe(self, hooks)
    cdef _need_feed(self)
    cdef _refuse_total(self)
    cdef _refuse_side(self, double side)
    cdef inline int _count(self, long long qty) except -1
    cdef inline Quote look(self)
    cpdef double value(self) except? -1
    cpdef long long nearest_tick(self, double price) except? LLONG_MIN
    cdef inline Order _draft(self, double side, long long price, long long qty)
    cdef inline long long _send(self, Order order) except? LLONG_MIN
    cpdef long long limit(self, double side, double price, double qty, bint immediate=*,
                          bint post_only=*, double lifetime=*, double peak=*) except? LLONG_MIN
    cpdef long long market(self, double side, double qty) except? LLONG_MIN
    cpdef cancel(self, double order_id)
    cpdef cancel_all(self)
    cpdef long long remaining(self, double order_id) except? LLONG_MIN
    cpdef bint has_live_orders(self) except -1
