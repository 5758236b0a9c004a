cimport cython

from orderlab.engine.account cimport Fill, Notice
from orderlab.engine.native cimport DELIVER
from orderlab.engine.rng cimport Rng
from orderlab.engine.trader cimport Trader

@cython.locals(table=cython.double[:, ::1], out=cython.longlong[::1])
cpdef act(list members, long long action, rows, bint immediate=*, bint post_only=*)

@cython.locals(out=cython.double[::1])
cpdef draw(list members, long long law, long long low=*, long long high=*)

@cython.locals(out=cython.longlong[:, ::1])
cpdef holdings(list members)
