from orderlab.engine.native cimport CASH_PER_TICK
from orderlab.engine.column cimport Column
from orderlab.engine.listener cimport Trade
from orderlab.engine.safeguard cimport Safeguard
