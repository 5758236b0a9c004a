cimport cython
from libc.limits cimport LLONG_MIN

cdef unsigned long long _MASK, _GOLDEN, _MIX_1, _MIX_2

cdef unsigned long long _rotl(unsigned long long x, unsigned long long k) noexcept
cdef unsigned long long splitmix(unsigned long long key, unsigned long long index) noexcept

@cython.final
cdef class Rng:
    cdef unsigned long long s0, s1, s2, s3, key, ranks
    cdef double spare
    cdef bint has_spare
    cdef readonly str name
    cdef double poisson_mean, poisson_none

    cpdef reseed(self, unsigned long long seed)
    cdef inline unsigned long long _bits(self) noexcept
    cdef long long rank(self) noexcept
    cpdef double random(self) noexcept
    cpdef bint chance(self, double probability) noexcept
    cpdef long long sign(self) noexcept
    cpdef double uniform(self, double low=*, double high=*) except? -1
    cpdef long long integers(self, long long low, long long high) except? LLONG_MIN
    cpdef double normal(self, double mean=*, double sd=*) except? -1
    cpdef double exponential(self, double mean=*) except? -1
    cpdef long long poisson(self, double mean) except? LLONG_MIN
    cpdef long long binomial(self, long long trials, double probability) except? LLONG_MIN
