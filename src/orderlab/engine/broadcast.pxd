cimport cython

from orderlab.engine.account cimport Account
from orderlab.engine.feed cimport Feed
from orderlab.engine.listener cimport Trade
from orderlab.engine.observer cimport Observer

cdef class Broadcast(Observer):
    cdef list tape_readers, book_readers, prints
    cdef long long told_until, told_at

    cpdef on_trade(self, Trade trade)
    cpdef on_publish(self, bint moved)
