cimport cython

from orderlab.engine.native cimport Floats

@cython.final
cdef class Vector:
    cdef Floats items
