from orderlab.engine.quotes cimport Quote
from orderlab.engine.trader cimport Trader
from orderlab.traders.fast_trader cimport ask_in, bid_in
