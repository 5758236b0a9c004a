from orderlab.engine.quotes cimport Quote
from orderlab.engine.trader cimport Trader

cdef class Offers(Trader):
    cdef public double previous_close
    cdef long long size, lifetime, position_limit
    cdef double noise_scale, mean_gap
    cdef bint around_last, around_close, normal_noise, uniform_noise

    cpdef on_start(self)
    cdef take_turn(self, long long side)
    cdef double centre(self) except? -1
    cdef double noise(self) except? -1
    cdef offer(self, long long side)
