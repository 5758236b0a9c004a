from orderlab.engine.quotes cimport Quote
from orderlab.traders.fast_chartist cimport FastChartist
from orderlab.traders.fast_trader cimport ask_in, bid_in
