from orderlab.engine.quotes cimport Quote
from orderlab.traders.technical.fast_chartist cimport FastChartist
from orderlab.traders.makers.fast_trader cimport ask_in, bid_in
