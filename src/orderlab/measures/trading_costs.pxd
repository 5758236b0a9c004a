from orderlab.engine.listener cimport Trade
from orderlab.engine.observer cimport Observer
from orderlab.engine.orders cimport Order
