from orderlab.engine.native cimport CASH_PER_TICK
from orderlab.engine.account cimport Account
from orderlab.engine.column cimport Column
from orderlab.engine.listener cimport Trade
from orderlab.engine.observer cimport Observer
from orderlab.engine.orders cimport Order
from orderlab.traders.value.entries cimport Entries
from orderlab.traders.value.valuing cimport ValuingTrader
