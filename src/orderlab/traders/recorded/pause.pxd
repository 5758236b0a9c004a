from orderlab.engine.native cimport SENT
from orderlab.engine.mechanism cimport Mechanism
from orderlab.engine.orders cimport Order
from orderlab.engine.venue cimport Venue

cdef class Pause(Mechanism):
    cdef Venue host
    cdef list waiting
    cdef bint is_on

    cpdef on_order(self, Order order)
    cdef begin(self)
    cdef end(self)
    cdef _show(self, bint halted)
