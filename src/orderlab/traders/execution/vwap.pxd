from orderlab.traders.execution.twap cimport Twap

cdef class Vwap(Twap):
    cdef long long volume_before

    cdef double share_due(self, long long elapsed) except? -1
