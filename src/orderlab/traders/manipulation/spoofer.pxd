from orderlab.engine.account cimport Fill
from orderlab.engine.book cimport BookSide
from orderlab.engine.listener cimport Trade
from orderlab.engine.observer cimport Observer
from orderlab.engine.orders cimport Level, Order
from orderlab.engine.trader cimport Trader
