from orderlab.engine.account cimport Fill
from orderlab.engine.book cimport BookSide
from orderlab.engine.listener cimport Trade
from orderlab.engine.observer cimport Observer
from orderlab.engine.orders cimport Level, Order
from orderlab.engine.trader cimport Trader

cdef class Spoofer(Trader):
    cdef long long side, size, distance, interval, start, end, order_id, order_price
    cdef object inventory
    cdef list news
    cdef dict best
    cdef double gain

    cpdef on_start(self)
    cpdef on_wake(self)
    cpdef on_fill(self, Fill fill)
    cdef hear(self, long long side, price)
    cdef react(self, long long delay)
    cdef act(self, bint is_active)
    cdef feign(self, bint is_active)
