from orderlab.engine.native cimport AMENDED, CANCELLED
from orderlab.engine.listener cimport Trade
from orderlab.engine.orders cimport Order
from orderlab.engine.safeguard cimport Safeguard
