from orderlab.data.orders.book cimport Book
from orderlab.engine.book cimport BookSide
from orderlab.engine.desk cimport Desk
from orderlab.engine.orders cimport Level
from orderlab.traders.recorded.venue_book cimport VenueBook

cdef class CheckedBook(VenueBook):
    cdef readonly long long compared, matched, best_matched
    cdef readonly list mismatches
    cdef long long met
    cdef dict edges

    cpdef seat(self, Desk desk, long long origin)
    cdef int _meet_row(self, long long row) except -1
    cdef long long _compare(self, long long side, long long row) except -1
