from orderlab.engine.column cimport Column
from orderlab.engine.observer cimport Observer

cdef double _GRAIN

cdef class Entries(Observer):
    cdef public bint keeps_run, keeps_steps
    cdef Column buyers, sellers, step_buyers, step_sellers
    cdef long long step
    cdef double closed_steps

    cdef int note(self, long long step, long long side, double value) except -1
    cdef double _open_step(self) except? -1
