from orderlab.engine.market cimport Market
from orderlab.engine.orders cimport Order
from orderlab.engine.part cimport Part

cdef class Mechanism(Part):
    cdef readonly Market venue
    cdef Mechanism stand_in
    cdef long long missed_wakes

    cdef _perform(self)
    cpdef on_order(self, Order order)
    cpdef on_change(self)
    cpdef on_reopen(self)
    cpdef hand_over(self, Order order)
