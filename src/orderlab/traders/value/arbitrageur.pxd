from orderlab.engine.desk cimport Desk
from orderlab.engine.quotes cimport Quote
from orderlab.engine.trader cimport Trader
