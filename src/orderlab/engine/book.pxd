cimport cython

from orderlab.engine.column cimport Column
from orderlab.engine.ladder cimport Ladder
from orderlab.engine.orders cimport Level, Order, OrderTable

@cython.final
cdef class BookSide:
    cdef readonly Level best
    cdef readonly long long depth
    cdef long long sign, places
    cdef Column journal
    cdef Ladder ladder
    cdef OrderTable orders
    cdef list recent

    cpdef Level find(self, long long price)
    cpdef Level after(self, Level level)
    cpdef Order oldest(self, Level level)
    cpdef Order newest(self, Level level)
    cpdef Order behind(self, Order order)
    cdef Level _open(self, long long price)
    cdef int add(self, Order order, long long price) except -1
    cdef int _log(self, Order order, long long change) except -1
    cdef int reduce(self, Order order, long long shown, long long hidden) except -1
    cdef int remove(self, Order order) except -1
    cdef int _close(self, Level level) except -1
