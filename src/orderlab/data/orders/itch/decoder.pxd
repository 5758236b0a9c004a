cimport cython

from orderlab.data.orders.book cimport (
    ADD, AUCTION, BUST, DELETE, EXECUTED, FILL, HALTED, HIDDEN, LAST, NONE, QUOTING, REDUCE,
    STATUS, TRADE, TRADING,
)
from orderlab.engine.column cimport Column

@cython.final
cdef class Decoder:
    cdef readonly Column rows, counts, shares
    cdef readonly long long messages, stock, other
    cdef readonly bint opened, ended
    cdef readonly set directory
    cdef long long locate, at, time
    cdef bint is_choosy
    cdef bytes block, lengths
    cdef dict live

    cdef long long _number(self, long long offset, long long size) except? NONE
    cdef _message(self, long long kind)
    cdef bint _is_ours(self, long long offset, bint trades) except -1
    cdef _change(self, long long kind)
    cdef _add(self, long long name, long long side, long long price, long long size, long long ref)
    cdef _emit(self, long long kind, long long side, long long price, long long size,
               long long name, long long ref, long long flags)
