from orderlab.engine.native cimport AMENDED, CASH_PER_TICK
from orderlab.engine.account cimport Account
from orderlab.engine.book cimport BookSide
from orderlab.engine.column cimport Column
from orderlab.engine.listener cimport Trade
from orderlab.engine.orders cimport Order
from orderlab.engine.samplers cimport Sampler

cdef class Ledger(Sampler):
    cdef str group
    cdef dict arrivals
    cdef public object blotter
    cdef long long enrolled, history, volume, endowed
    cdef double turnover, earlier_profit
    cdef readonly dict entries
    cdef readonly long long net_bought, peak, traded, own_volume
    cdef readonly double paid
    cdef readonly tuple first_fill, last_fill

    cpdef on_start(self)
    cpdef on_wake(self)
    cpdef on_order(self, Order order)
    cpdef on_rest(self, Order order)
    cpdef on_cancel(self, Order order, long long qty, long long reason)
    cpdef on_trade(self, Trade trade)
    cdef bint _is_own(self, Order order) except -1
    cdef _note_order(self, Order order)
    cdef _note_fill(self, Order order, Trade trade)
    cdef _sample(self)
