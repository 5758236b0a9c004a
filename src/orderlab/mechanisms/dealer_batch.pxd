from orderlab.engine.native cimport CASH_PER_TICK, LAPSED
from orderlab.engine.book cimport BookSide
from orderlab.engine.column cimport Column
from orderlab.engine.listener cimport Listener, Trade
from orderlab.engine.market cimport Market
from orderlab.engine.mechanism cimport Mechanism
from orderlab.engine.orders cimport Level, Order
from orderlab.mechanisms.rounds cimport RoundTape
