from libc.limits cimport LLONG_MIN

from orderlab.engine.native cimport CASH_PER_TICK, DONE, REJECTED, RESTING, SENT, WAITING, is_kept
from orderlab.engine.account cimport Account
from orderlab.engine.book cimport BookSide
from orderlab.engine.fundamental cimport Fundamental
from orderlab.engine.listener cimport Listener, Trade
from orderlab.engine.orders cimport Level, Order, OrderTable
from orderlab.engine.part cimport Part
from orderlab.engine.quotes cimport Quote, QuoteHistory

cdef class Market(Part):
    cdef readonly double tick, last_price
    cdef readonly str instrument
    cdef readonly long long volume, trades, messages, min_price, max_price
    cdef readonly OrderTable orders
    cdef readonly BookSide bids, asks
    cdef readonly Quote quote
    cdef readonly Fundamental fundamental
    cdef readonly list accounts, fee_accounts
    cdef readonly bint halted
    cdef BookSide buy_stops, sell_stops
    cdef QuoteHistory history
    cdef Trade spare_trade
    cdef long long empty_side
    cdef bint has_rumours
    cdef dict observers
    cdef list hear_order, hear_rest, hear_cancel, hear_trade, hear_publish, hear_clear

    cdef _open_market(self, double tick, double start_price)
    cpdef Account owner(self, Order order)
    cpdef double value_at(self, long long time) except? -1
    cpdef keep_history(self, long long span)
    cpdef Quote quote_at(self, long long time)
    cpdef listen(self, Listener listener)
    cdef inline BookSide _side_of(self, Order order)
    cpdef rest(self, Order order)
    cdef inline int _lift(self, Order order) except -1
    cpdef withdraw(self, Order order, long long qty, long long reason)
    cpdef reject(self, Order order, str why)
    cdef inline int _withdraw(self, Order order, long long qty, long long reason, str rejection) except -1
    cpdef long long cost(self, double price, long long qty) except? LLONG_MIN
    cpdef trade(self, Order buy, Order sell, long long qty, long long cash, long long aggressor)
    cdef inline int _take(self, Order order, long long qty) except -1
    cdef inline int _finish_fill(self, Order order, long long qty, long long cash) except -1
    cdef _trip_stops(self)
    cpdef publish(self)
    cpdef cleared(self)
