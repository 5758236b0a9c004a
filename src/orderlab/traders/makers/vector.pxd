cimport cython

from orderlab.engine._native cimport Floats

@cython.final
cdef class Vector:
    cdef Floats items
