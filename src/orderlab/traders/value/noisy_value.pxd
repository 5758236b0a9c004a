from orderlab.fundamentals.announcement cimport Announcement
from orderlab.traders.makers.turn_taker cimport TurnTaker

cdef class NoisyValue(TurnTaker):
    cdef double discount
    cdef long long discount_from

    cpdef long long intend(self, double bid, double ask) except? -2
    cpdef on_start(self)
