from orderlab.engine.clock cimport Task
from orderlab.engine.orders cimport Order

cdef class Gate:
    cdef bint holds_order(self, Order order) except -1
    cdef bint refuses(self, Order order) except -1
    cdef bint stops_fill(self, Order order, double price) except -1
    cdef bint holds_cancel(self, Order order, long long reason) except -1
    cdef bint holds_amend(self, Order order, Task amendment) except -1
