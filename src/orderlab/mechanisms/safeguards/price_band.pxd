from orderlab.engine.book cimport BookSide
from orderlab.engine.orders cimport Level, Order
from orderlab.engine.safeguard cimport Safeguard
