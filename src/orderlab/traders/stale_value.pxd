from orderlab.engine.trader cimport Trader
from orderlab.traders.price_history cimport PriceHistory
