from libc.limits cimport LLONG_MIN

from orderlab.engine.native cimport (
    CASH_PER_TICK, DONE, ON_CANCEL, ON_CLEAR, ON_ORDER, ON_PUBLISH, ON_REST, ON_TRADE, REJECTED,
    RESTING, SENT, WAITING, check_signals, is_kept,
)
from orderlab.engine.account cimport Account
from orderlab.engine.book cimport BookSide
from orderlab.engine.clock cimport Clock
from orderlab.engine.feed cimport Feed
from orderlab.engine.fundamental cimport Fundamental
from orderlab.engine.gate cimport Gate
from orderlab.engine.listener cimport Listener, Trade
from orderlab.engine.orders cimport Level, Order, OrderTable
from orderlab.engine.part cimport Part
from orderlab.engine.quotes cimport Quote, QuoteHistory

cdef class Market(Part):
    cdef readonly double tick, last_price
    cdef readonly str instrument
    cdef readonly long long volume, trades, messages, min_price, max_price, published_at
    cdef readonly OrderTable orders
    cdef readonly BookSide bids, asks
    cdef readonly Quote quote
    cdef readonly Fundamental fundamental
    cdef readonly list accounts, fee_accounts
    cdef readonly bint halted, closed
    cdef BookSide buy_stops, sell_stops
    cdef QuoteHistory history
    cdef Feed feed
    cdef Gate fill_gate
    cdef Trade spare_trade
    cdef long long empty_side, feed_span
    cdef bint has_rumours, is_sealed, is_guarded
    cdef dict observers
    cdef list hear_order, hear_rest, hear_cancel, hear_early, hear_trade, hear_publish, hear_clear

    cdef _open_market(self, double tick, double start_price)
    cdef _warn_of_looking_ahead(self)
    cpdef Account owner(self, Order order)
    cpdef double value_at(self, long long time) except? -1
    cpdef keep_history(self, long long span)
    cpdef Quote quote_at(self, long long time)
    cdef keep_feed(self, long long span, bint always)
    cdef seal(self)
    cdef inline int _announce_trade(self, list[Listener] listeners, Order buy, Order sell,
                                    long long qty, long long cash, long long aggressor) except -1
    cdef int announce(self, list[Listener] listeners, long long hook, subject, long long qty,
                      long long reason) except -1
    cdef _refuse_hook(self, str action)
    cpdef listen(self, Listener listener)
    cdef inline BookSide _side_of(self, Order order)
    cpdef rest(self, Order order)
    cdef inline int _lift(self, Order order) except -1
    cpdef withdraw(self, Order order, long long qty, long long reason)
    cpdef reject(self, Order order, str why)
    cdef inline int _withdraw(self, Order order, long long qty, long long reason, str rejection) except -1
    cpdef long long cost(self, double price, long long qty) except? LLONG_MIN
    cpdef trade(self, Order buy, Order sell, long long qty, long long cash, long long aggressor)
    cdef int print_trade(self, Order buy, Order sell, long long qty, long long cash,
                         long long aggressor, long long paid, long long received) except -1
    cpdef bint may_trade(self, Order order, double price) except -1
    cdef inline int _report_fill(self, Order order, long long qty, long long cash) except -1
    cdef inline bint _fill(self, Order order, long long qty, long long cash) except -1
    cdef _watch_sweep(self, Order buy, Order sell)
    cdef _trip_stops(self)
    cpdef publish(self)
    cdef int _publish(self) except -1
    cpdef cleared(self)
