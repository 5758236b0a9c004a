from orderlab.data.orders.book cimport AT_TIME
from orderlab.engine.clock cimport Clock
from orderlab.engine.trader cimport Trader
from orderlab.traders.recorded.venue_book cimport VenueBook
