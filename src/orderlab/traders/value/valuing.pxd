from orderlab.engine.orders cimport Order
from orderlab.engine.rng cimport splitmix
from orderlab.engine.trader cimport Trader
from orderlab.traders.value.entries cimport Entries

cdef class ValuingTrader(Trader):
    cdef double bias_sd, private_sd, bias, order_value
    cdef long long position_limit, bias_step, bias_until, order_id, run_end
    cdef bint forecasts
    cdef object forecast
    cdef readonly list private_values
    cdef dict earlier_values
    cdef Entries entries

    cpdef on_start(self)
    cpdef on_wake(self)
    cpdef long long choose_side(self, long long drawn)
    cpdef double choose_price(self, long long side, double value, double draw)
    cpdef double own_value(self, long long side) except? -1
    cdef double fill_value(self, Order order, bint at_execution) except? -1
    cdef inline double _premium(self, long long side, long long position) except? -1
    cdef inline double _private(self, long long position) except? -1
    cdef inline int _draw_bias(self) except -1
    cdef inline int _withdraw_order(self) except -1
