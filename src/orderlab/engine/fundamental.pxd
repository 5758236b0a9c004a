from orderlab.engine.part cimport Part

cdef class Fundamental(Part):
    cpdef double value(self, long long time)
