from orderlab.traders.execution.parent_order cimport Execution

cdef class VolumeParticipation(Execution):
    cdef long long slices

    cpdef on_start(self)
    cdef work(self)
    cdef long long left(self) except? -1
    cdef bint is_done(self) except -1
