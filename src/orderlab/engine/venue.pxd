from orderlab.engine.native cimport (
    AMEND, AMENDED, CANCEL, CANCELLED, DONE, EXPIRE, EXPIRED, NEW, ON_CANCEL, ON_ORDER, RESTING,
    SENT, TRIGGER, WAITING,
)
from orderlab.engine.account cimport Account
from orderlab.engine.book cimport BookSide
from orderlab.engine.clock cimport Clock, Task
from orderlab.engine.column cimport Column
from orderlab.engine.gate cimport Gate
from orderlab.engine.listener cimport Listener
from orderlab.engine.market cimport Market
from orderlab.engine.mechanism cimport Mechanism
from orderlab.engine.orders cimport Level, Order
from orderlab.engine.shuffle cimport Shuffle

cdef class Venue(Market):
    cdef readonly Mechanism mechanism
    cdef Mechanism active
    cdef Gate gate
    cdef bint per_step, acknowledges
    cdef long long batch_at, batched_at, request_delay
    cdef Column cancels, expiries
    cdef list amends
    cdef Shuffle arrivals

    cdef _open_intake(self, Mechanism mechanism, bint per_step)
    cdef Request request(self, long long action, Account sender, long long order_id)
    cdef int _receive(self, long long kind, long long order_id, long long sender,
                      long long rank) except -1
    cdef int receive(self, Order order) except -1
    cdef inline int _finish(self, long long caller, bint finished) except -1
    cdef _postpone(self, long long action, Account sender, long long order_id)
    cdef inline int _enter(self, Order order) except -1
    cdef inline int receive_cancel(self, Account sender, long long order_id) except -1
    cdef inline int _handle_cancel(self, Order order, long long reason) except -1
    cdef inline bint _cancel(self, long long order_id, long long reason) except -1
    cdef receive_amend(self, Request request)
    cdef _amend(self, Request request)
    cdef receive_expiry(self, long long order_id)
    cdef inline int _changed(self) except -1
    cdef inline _admit(self, Order order)
    cdef _acknowledge(self, Order order)
    cdef _take_batch(self)
    cdef bint _parks(self, Order order) except -1
    cdef _trip_stops(self)
    cdef _trip(self, BookSide stops, long long side)
    cpdef on_wake(self)

cdef class Request(Task):
    cdef Venue venue
    cdef Account sender
    cdef long long action, order_id, change, price, serial

    cdef _perform(self)
