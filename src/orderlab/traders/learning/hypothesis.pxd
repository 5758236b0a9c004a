cimport cython
from libc.math cimport INFINITY

from orderlab.engine.column cimport Column
from orderlab.traders.makers.vector cimport Vector

cdef double _LEAST_CHANCE

cpdef double action_chance(long long side, double valuation, double bid, double ask,
                           double noise) noexcept
cdef double _log_sum(double a, double b, double c) noexcept

@cython.final
cdef class Hypothesis:
    cdef long long informed, uninformed, random, degree, rows, columns
    cdef Column neighbours
    cdef Vector weights, sums

    cpdef hear(self, double known, double informed, double uninformed, double random,
               long long times)
    cpdef double log_likelihood(self, Vector informed, Vector uninformed, Vector random) except? -1
