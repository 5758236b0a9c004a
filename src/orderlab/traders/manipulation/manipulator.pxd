from orderlab.engine.account cimport Fill
from orderlab.engine.observer cimport Observer
from orderlab.traders.manipulation.spoofer cimport Spoofer
