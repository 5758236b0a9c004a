from orderlab.engine.book cimport BookSide
from orderlab.engine.orders cimport MAX_PRICE, Level, Order
from orderlab.engine.safeguard cimport Safeguard
