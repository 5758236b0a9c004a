cimport cython
from cpython.list cimport PyList_GET_ITEM

from orderlab.engine.native cimport hide_from_collector, prefetch

cdef long long MAX_PRICE, MAX_QTY

@cython.final
cdef class Level:
    cdef readonly long long price, shown, hidden
    cdef long long head, tail

@cython.final
@cython.no_gc
cdef class Order:
    # Fields that are used together lie together, and the rare ones last.
    cdef readonly long long id, owner, side
    cdef int state
    cdef readonly bint is_market, is_stop, immediate
    cdef long long known, wanted, own_previous, own_next
    cdef readonly long long price, qty, shown
    cdef long long previous, next
    cdef Level level
    cdef readonly long long time, peak, lifetime, trigger
    cdef long long wanted_price, accepted_at, sent_at, changed_at, place
    cdef readonly bint post_only
    cdef bint accepted, triggered, cancelling, delayed, acknowledged, is_reported
    cdef int amendments

@cython.final
cdef class OrderTable:
    cdef list cells
    cdef long long mask, count, last_id, ordered

    cdef Order create(self)
    cdef _grow(self)
    cdef int drop(self, Order order) except -1

    # Inline, since every request makes several of these calls. orders.py holds their twins.
    cdef inline Order at(self, long long order_id):
        return <Order>PyList_GET_ITEM(self.cells, order_id & self.mask)

    cdef inline void warm(self, long long order_id) noexcept:
        cdef char* order = <char*>PyList_GET_ITEM(self.cells, order_id & self.mask)
        prefetch(order)
        prefetch(order + 64)
        prefetch(order + 128)

    cdef inline Order get(self, long long order_id):
        cdef void* cell = PyList_GET_ITEM(self.cells, order_id & self.mask)
        if cell == <void*>None or (<Order>cell).id != order_id:
            return None
        return <Order>cell
