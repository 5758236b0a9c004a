from orderlab.engine.desk cimport Desk
from orderlab.engine.orders cimport Level, Order
from orderlab.engine.safeguard cimport Safeguard
