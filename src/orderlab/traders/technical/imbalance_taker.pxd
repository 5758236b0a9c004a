from orderlab.engine.quotes cimport Quote
from orderlab.engine.trader cimport Trader
