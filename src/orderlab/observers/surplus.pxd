from orderlab.engine.account cimport Account
from orderlab.engine.column cimport Column
from orderlab.engine.listener cimport Trade
from orderlab.engine.observer cimport Observer
from orderlab.engine.orders cimport Order
from orderlab.traders.entries cimport Entries
from orderlab.traders.valuing cimport ValuingTrader
