from orderlab.engine.market cimport Market
from orderlab.engine.orders cimport Order
from orderlab.engine.part cimport Part

cdef class Mechanism(Part):
    cdef readonly Market venue

    cpdef on_order(self, Order order)
    cpdef on_change(self)
