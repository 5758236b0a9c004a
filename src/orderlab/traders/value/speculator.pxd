from libc.math cimport NAN

from orderlab.engine.quotes cimport Quote
from orderlab.traders.value.valuing cimport ValuingTrader
