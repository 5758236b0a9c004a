from orderlab.engine.account cimport Fill
from orderlab.engine.trader cimport Trader

cdef class Execution(Trader):
    cdef object params
    cdef long long side, began, rejected, first_order, largest_order, latest_order
    cdef long long opening_volume, closing_volume, finished_at
    cdef dict sizes

    cpdef on_start(self)
    cpdef on_wake(self)
    cdef work(self)
    cdef long long left(self) except? -1
    cdef bint is_done(self) except -1
    cdef send(self, long long size)
    cpdef on_fill(self, Fill fill)
    cpdef on_reject(self, long long order_id, str reason)
    cpdef double signal(self)
