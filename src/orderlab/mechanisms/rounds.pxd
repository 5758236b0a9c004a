from libc.math cimport INFINITY, NAN

from orderlab.engine.native cimport CLEAR
from orderlab.engine.column cimport Column
from orderlab.engine.observer cimport Observer
from orderlab.engine.orders cimport Level, Order
from orderlab.engine.quotes cimport Quote
from orderlab.engine.trader cimport Trader

cdef class RoundTape(Observer):
    cdef readonly long long began, window, buys, sells, rounds
    cdef readonly double bid, ask
    cdef readonly bint closed
    cdef double announced, next_bid, next_ask
    cdef long long new_buys, new_sells, flow
    cdef list readers
    cdef Column waiting, windows, rows

    cpdef on_order(self, Order order)
    cpdef on_wake(self)
    cdef bint _holds_orders(self) except -1
    cdef _note_quotes(self)
    cdef _close_window(self)
    cpdef double market_price(self) noexcept
