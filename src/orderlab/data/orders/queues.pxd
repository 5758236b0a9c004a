cimport cython

from orderlab.engine.column cimport Column

@cython.final
@cython.no_gc
cdef class Entry:
    cdef long long name, side, price, left, since, placed

@cython.final
cdef class Queue:
    cdef long long price, size, count, traded
    cdef list entries

@cython.final
cdef class Queues:
    cdef long long side
    cdef Column keys
    cdef list queues

    cdef Queue ranked(self, long long rank)
    cdef Queue find(self, long long price)
    cdef int add(self, Entry entry) except -1
    cdef int shrink(self, Entry entry, long long qty) except -1
