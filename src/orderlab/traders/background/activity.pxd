cimport cython

@cython.final
cdef class Activity:
    cdef double per_nanosecond, seen_mid
    cdef long long seen_at
    cdef readonly double speed

    cpdef void see(self, long long now, double mid) noexcept
