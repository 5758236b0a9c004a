from orderlab.engine.column cimport Column
from orderlab.engine.trader cimport Trader

cdef class OrderFlow(Trader):
    cdef long long size
    cdef double market_ratio, cancel_chance, log_distance, log_distance_sd, unit, point, urgency
    cdef object costs
    cdef bint distance_in_points
    cdef Column resting

    cpdef on_start(self)
    cdef cancel_some(self)
    cdef send_limit(self, long long side)
    cdef send_market(self, long long side)
