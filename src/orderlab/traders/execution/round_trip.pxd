from orderlab.engine.account cimport Fill
from orderlab.engine.trader cimport Trader
