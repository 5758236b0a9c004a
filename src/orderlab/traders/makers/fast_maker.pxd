from orderlab.engine.quotes cimport Quote
from orderlab.traders.makers.fast_trader cimport FastTrader, ask_in, bid_in
