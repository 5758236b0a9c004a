from orderlab.traders.turn_taker cimport TurnTaker
