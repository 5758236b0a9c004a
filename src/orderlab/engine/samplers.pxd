from libc.math cimport NAN

from orderlab.engine.account cimport Account
from orderlab.engine.book cimport BookSide
from orderlab.engine.column cimport Column
from orderlab.engine.observer cimport Observer
from orderlab.engine.orders cimport Level, MAX_PRICE, Order
from orderlab.engine.quotes cimport Quote

cdef class Sampler(Observer):
    cdef readonly long long interval
    cdef Column rows

    cpdef on_start(self)
    cpdef on_wake(self)
    cdef _sample(self)

cdef class QuoteSampler(Sampler):
    cdef double low, high

    cpdef on_publish(self, bint moved)
    cdef _sample(self)

cdef class GroupSampler(Sampler):
    cdef readonly dict groups
    cdef readonly list signal_names
    cdef list members
    cdef long long counted

    cdef _sample(self)

cdef class BookSampler(Sampler):
    cdef list snapshots
    cdef readonly dict groups
    cdef long long stride
    cdef double least_move

    cdef _sample(self)
    cdef bint _is_kept(self, long long time, double mid) except -1
    cdef _list(self, Column rows, BookSide book, long long side)
    cdef _list_level(self, Column rows, BookSide book, Level level, long long side)
