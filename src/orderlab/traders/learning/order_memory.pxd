cimport cython

from orderlab.engine.native cimport AMENDED, REJECTED
from orderlab.engine.listener cimport Trade
from orderlab.engine.observer cimport Observer
from orderlab.engine.orders cimport Order

@cython.final
@cython.no_gc
cdef class Remembered:
    cdef readonly long long id, time, side, price, volume, executed, changed_at, ended_at
    cdef long long published_at
    cdef list earlier

    cdef tuple as_of(self, long long time)

cdef class OrderMemory(Observer):
    cdef readonly list records
    cdef readonly long long published
    cdef long long span, trades, lag, prune_at
    cdef list trade_starts, trade_times
    cdef dict live
    cdef object scratch

    cpdef on_order(self, Order order)
    cpdef on_rest(self, Order order)
    cpdef on_trade(self, Trade trade)
    cpdef on_cancel(self, Order order, long long qty, long long reason)
    cpdef on_publish(self, bint moved)
    cpdef long long start_of_trades(self, long long trades, long long seen) except? -1
    cdef inline _change(self, Remembered record)
    cdef Remembered _add(self, Order order, long long price, long long volume)
    cdef _execute(self, Order order, Trade trade)
    cdef _prune(self)
