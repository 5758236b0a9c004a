from orderlab.engine.native cimport AMENDED, LAPSED, ON_CANCEL, ON_ORDER, RESTING
from orderlab.engine.book cimport BookSide
from orderlab.engine.orders cimport MAX_PRICE, Level, Order
from orderlab.engine.venue cimport Venue
