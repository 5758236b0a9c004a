from orderlab.engine.account cimport Fill
from orderlab.engine.quotes cimport Quote
from orderlab.engine.trader cimport Trader
