from orderlab.engine.orders cimport MAX_PRICE, Order
from orderlab.engine.safeguard cimport Safeguard
