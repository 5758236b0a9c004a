from orderlab.engine.desk cimport Desk

cdef class Trader(Desk):
    cdef public long long intention
    cdef dict _desks
    cdef bint _scheduled

    cpdef repeat_in(self, double delay)
