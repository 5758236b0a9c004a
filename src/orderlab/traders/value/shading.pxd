from orderlab.traders.value.valuing cimport ValuingTrader

cdef class Shading(ValuingTrader):
    cdef double shade_min, shade_max

    cpdef double choose_price(self, long long side, double value, double draw)
