from orderlab.engine.trader cimport Trader
from orderlab.traders.technical.price_history cimport PriceHistory
