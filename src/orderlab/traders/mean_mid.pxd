from orderlab.engine.column cimport Column
from orderlab.engine.observer cimport Observer

cdef class MeanMid(Observer):
    cdef long long span, prune_at
    cdef double first, latest
    cdef Column times
    cdef list levels, areas

    cpdef on_start(self)
    cpdef on_publish(self, bint moved)
    cdef double area(self, long long time, long long known) except? -1
    cpdef double mean(self, long long seen, long long horizon) except? -1
