from orderlab.engine.native cimport LAPSED, SELF_TRADE, SENT
from orderlab.engine.book cimport BookSide
from orderlab.engine.mechanism cimport Mechanism
from orderlab.engine.orders cimport Level, Order
