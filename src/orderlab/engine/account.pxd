cimport cython

from orderlab.engine.native cimport CASH_PER_TICK, CHARGED, DELIVER, FILLED, RELEASED
from orderlab.engine.clock cimport Task
from orderlab.engine.column cimport Column
from orderlab.engine.orders cimport Order, OrderTable
from orderlab.engine.part cimport Part

@cython.final
cdef class Fill:
    cdef readonly long long order_id, side, qty, time
    cdef readonly double price, cash
    cdef readonly str venue

cdef class Account(Part):
    cdef readonly str group
    cdef readonly long long members, position, traded, pending_buys, pending_sells, pending_market
    cdef readonly long long settled_position, settled_cash, bought, sold, ordered, missed_cancels
    cdef long long _funds, _index, _receipt_delay, _first_order, data_age
    cdef double _owed
    cdef bint _hears_fills, _hears_accepts, _hears_cancels
    cdef str _venue_name
    cdef OrderTable _orders
    cdef Account _owner
    cdef Column _inbox

    cdef _open_account(self, OrderTable orders, long long index, str venue, long long receipt_delay)
    cdef inline int _post(self, long long kind, long long order_id, long long qty,
                          long long cash) except -1
    cdef int _track(self, Order order) except -1
    cdef inline void _expect(self, Order order, long long qty) noexcept
    cdef inline int _forget(self, Order order, long long qty) except -1
    cdef _refuse_cash(self)
    cdef int _learn_fill(self, Order order, long long qty, long long cash) except -1
    cdef int _report_fill(self, Order order, long long qty, long long cash) except -1
    cdef tell_news(self, str hook, object arguments)
    cdef _notify(self, str hook, object arguments, long long delay)
    cdef int _receive(self, long long kind, long long order_id, long long qty,
                      long long cash) except -1
    cdef inline int _learn(self, Order order, long long qty, long long cash) except -1
    cdef inline Fill _fill(self, Order order, long long qty, long long cash, long long arrival)
    cdef inline int _take(self, long long arrival, long long kind, long long order_id,
                          long long qty, long long cash) except -1
    cdef _use_inbox(self)
    cdef int _read_inbox(self, long long by) except -1
    cdef int _release(self, Order order, long long qty, str rejection) except -1
    cdef int _pay(self, Account payee, double cash) except -1
    cpdef on_fill(self, Fill fill)
    cpdef on_reject(self, long long order_id, str reason)
    cpdef double signal(self)

cdef class FillNotice(Task):
    cdef Account trader
    cdef Fill fill

    cdef _perform(self)

cdef class Notice(Task):
    cdef Account trader
    cdef str hook
    cdef object arguments

    cdef _perform(self)
