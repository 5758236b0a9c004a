from orderlab.engine.native cimport (
    CANCEL, CASH_PER_TICK, DELIVER, EXPIRE, EXPIRED, LAPSED, RESTING, TRIGGER,
)
from orderlab.engine.account cimport Account
from orderlab.engine.clock cimport Clock, Task
from orderlab.engine.gate cimport Gate
from orderlab.engine.observer cimport Observer
from orderlab.engine.orders cimport Order
from orderlab.engine.part cimport Part
from orderlab.engine.venue cimport Request, Venue

cdef class Safeguard(Observer):
    cdef Account _account

    cdef _watch(self, Part venue, str name)
    cpdef str objection(self, Order order)
    cpdef str fill_objection(self, Order order, double price)
    cpdef long long order_wait(self, Order order)
    cpdef long long cancel_wait(self, Order order)
    cpdef charge(self, Order order, double fee)

cdef class Gatekeeper(Gate):
    cdef Venue venue
    cdef list objectors, fill_objectors, order_holders, cancel_holders

    cdef _enlist(self, Safeguard safeguard)
    cdef bint holds_order(self, Order order) except -1
    cdef bint refuses(self, Order order) except -1
    cdef bint stops_fill(self, Order order, double price) except -1
    cdef inline int _ask(self, Safeguard safeguard) except -1
    cdef inline int _answered(self) except -1
    cdef bint holds_cancel(self, Order order, long long reason) except -1
    cdef bint holds_amend(self, Order order, Task amendment) except -1
    cdef long long _cancel_wait(self, Order order) except -1
    cdef _hold(self, Request request, long long wait, long long counted)

cdef class Held(Task):
    cdef Request request
    cdef long long counted

    cdef _perform(self)
