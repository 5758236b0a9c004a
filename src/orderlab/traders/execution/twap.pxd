from orderlab.traders.execution.parent_order cimport Execution

cdef class Twap(Execution):
    cdef double planned

    cdef work(self)
    cdef double share_due(self, long long elapsed) except? -1
