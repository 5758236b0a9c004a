cimport cython
from cpython.sequence cimport PySequence_Fast_ITEMS

from orderlab.engine.column cimport Column
from orderlab.engine.native cimport hide_from_collector, prefetch

@cython.final
@cython.no_gc
cdef class Entry:
    cdef long long name, side, price, left, since, placed, place

@cython.final
@cython.no_gc
cdef class Queue:
    cdef long long price, size, count, traded
    cdef list entries

@cython.final
cdef class ById:
    cdef long long count, mask
    cdef Column names
    cdef list things

    cdef _empty(self, long long size)
    cdef long long _home(self, long long name) noexcept
    cdef inline long long _cell(self, long long name) noexcept
    cdef get(self, long long name)
    cdef put(self, long long name, thing)
    cdef pop(self, long long name)

    cdef inline void warm(self, long long name) noexcept:
        cdef long long at = self._home(name)
        prefetch(self.names.data + at)
        prefetch(PySequence_Fast_ITEMS(self.things) + at)

@cython.final
cdef class Queues:
    cdef long long side
    cdef Column keys
    cdef list queues, recent
    cdef Entry spent

    cdef Queue ranked(self, long long rank)
    cdef Queue find(self, long long price)
    cdef int add(self, Entry entry) except -1
    cdef int shrink(self, Entry entry, long long qty) except -1
