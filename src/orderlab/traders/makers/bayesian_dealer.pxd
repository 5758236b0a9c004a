from orderlab.engine.column cimport Column
from orderlab.engine.trader cimport Trader
from orderlab.mechanisms.rounds cimport RoundTape
from orderlab.traders.makers.turn_taker cimport TurnTaker
from orderlab.traders.makers.value_belief cimport ValueBelief
