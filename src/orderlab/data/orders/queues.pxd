cimport cython
from libc.limits cimport LLONG_MIN

from orderlab.engine.column cimport Column
from orderlab.engine.native cimport prefetch

# codes.py holds the interpreted twins of these.
cdef enum:
    NAME, SIDE, PRICE, LEFT, SINCE, PLACED, OLDER, NEWER, ENTRY_CELLS

@cython.final
@cython.no_gc
cdef class Queue:
    cdef long long price, size, oldest, newest, traded

@cython.final
cdef class ById:
    cdef long long count, mask
    cdef Column pairs

    cdef _empty(self, long long size)
    cdef _grow(self)
    cdef inline long long _cell(self, long long name) noexcept
    cdef long long get(self, long long name) noexcept
    cdef long long put(self, long long name, long long number) except? LLONG_MIN
    cdef long long pop(self, long long name) noexcept

    cdef inline long long _home(self, long long name) noexcept:
        return ((name ^ name >> 29) & 0x7FFFFFFF) * 0x61C88647 >> 23 & self.mask

    cdef inline void warm(self, long long name) noexcept:
        prefetch(self.pairs.data + self._home(name))

@cython.final
cdef class Queues:
    cdef long long side
    cdef Column keys, entries
    cdef list queues, recent

    cdef Queue ranked(self, long long rank)
    cdef Queue find(self, long long price)
    cdef long long add(self, long long price, long long qty) except? LLONG_MIN
    cdef int shrink(self, long long entry, long long qty) except -1
