from orderlab.engine.fundamental cimport Fundamental

cdef class Announcement(Fundamental):
    cdef readonly long long time
    cdef readonly double change
    cdef readonly bint real
    cdef readonly tuple reaches
    cdef readonly Fundamental underlying
    cdef str follows
    cdef bint follows_rumours

    cpdef double value(self, long long time)
    cdef double misleads(self, str group, long long time) except? -1
