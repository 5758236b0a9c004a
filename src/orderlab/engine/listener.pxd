cimport cython

from orderlab.engine.orders cimport Order
from orderlab.engine.part cimport Part

@cython.final
@cython.no_gc
cdef class Trade:
    cdef readonly Order buy, sell
    cdef readonly long long qty, aggressor
    cdef readonly double price
    cdef long long cash

cdef class Listener(Part):
    cdef bint hears_early

    cdef _watch(self, Part venue, str name)
    cpdef on_order(self, Order order)
    cpdef on_rest(self, Order order)
    cpdef on_cancel(self, Order order, long long qty, long long reason)
    cpdef on_trade(self, Trade trade)
    cpdef on_publish(self, bint moved)
    cpdef on_clear(self)
