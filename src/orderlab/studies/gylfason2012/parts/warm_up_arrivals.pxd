from orderlab.engine.book cimport BookSide
from orderlab.engine.orders cimport Level, Order
from orderlab.engine.schedule cimport Schedule
from orderlab.engine.trader cimport Trader
from orderlab.engine.venue cimport Venue
from orderlab.traders.technical.price_series cimport PriceSeries
