from orderlab.traders.makers.vector cimport Vector

cdef long long LANES, BELL, _ROWS, _COLUMNS
cdef Vector _NORMAL_CDF, _NORMAL_BELL

cdef void fill_cdf(Vector out, long long size, double centre, double base, double weight) noexcept
cdef void add_bell(Vector out, long long start, double centre, double weight) noexcept
cdef void fill_rest(Vector out, double whole, Vector a, Vector b, long long size) noexcept
cdef void scale(Vector out, long long size, double factor) noexcept
cdef void multiply(Vector out, Vector a, Vector b, long long size, double factor) noexcept
cdef double dot(Vector a, Vector b, long long size) noexcept
cdef void add_row(Vector out, Vector table, long long row, long long size, double weight) noexcept
cdef void walk(Vector table, long long new, long long old, Vector up, Vector down, double whole,
               long long size) noexcept
