cimport cython

from orderlab.engine.column cimport Column
from orderlab.engine.orders cimport Level

cdef long long _BLOCK

@cython.final
cdef class Block:
    cdef Column keys
    cdef list levels

@cython.final
cdef class Ladder:
    cdef list blocks
    cdef Column floors

    cdef inline Block _block(self, long long index)
    cdef Level at_most(self, long long key)
    cdef Level top(self)
    cdef insert(self, long long key, Level level)
    cdef _split(self, long long index)
    cdef remove(self, long long key)
