from libc.math cimport NAN

from orderlab.engine.native cimport AMENDED, CANCELLED
from orderlab.engine.account cimport Account
from orderlab.engine.column cimport Column
from orderlab.engine.listener cimport Trade
from orderlab.engine.observer cimport Observer
from orderlab.engine.orders cimport Order

cdef class TradeLog(Observer):
    cdef Column rows

    cpdef on_trade(self, Trade trade)

cdef class OrderLog(Observer):
    cdef Column rows
    cdef long long amended

    cdef _note(self, long long event, Order order, double price, long long qty)
    cpdef on_order(self, Order order)
    cpdef on_rest(self, Order order)
    cpdef on_trade(self, Trade trade)
    cpdef on_cancel(self, Order order, long long qty, long long reason)
