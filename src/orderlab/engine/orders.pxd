cimport cython
from cpython.list cimport PyList_GET_ITEM

cdef long long MAX_PRICE, MAX_QTY

@cython.final
cdef class Level:
    cdef readonly long long price, shown, hidden
    cdef long long head, tail

@cython.final
@cython.no_gc
cdef class Order:
    cdef readonly long long id, owner, side, price, qty, shown, peak, trigger, lifetime, time
    cdef readonly bint is_market, is_stop, immediate, post_only
    cdef bint accepted, triggered, cancelling, delayed
    cdef int state, amendments
    cdef long long previous, next
    cdef long long known, wanted, wanted_price, own_previous, own_next, accepted_at
    cdef Level level

@cython.final
cdef class OrderTable:
    cdef list cells
    cdef long long mask, count, last_id

    cdef Order create(self)
    cdef _grow(self)
    cdef int drop(self, Order order) except -1

    # Inline, since every request makes several of these calls. orders.py holds their twins.
    cdef inline Order at(self, long long order_id):
        return <Order>PyList_GET_ITEM(self.cells, order_id & self.mask)

    cdef inline Order get(self, long long order_id):
        cdef void* cell = PyList_GET_ITEM(self.cells, order_id & self.mask)
        if cell == <void*>None or (<Order>cell).id != order_id:
            return None
        return <Order>cell
