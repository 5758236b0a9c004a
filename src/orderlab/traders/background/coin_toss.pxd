from orderlab.traders.makers.turn_taker cimport TurnTaker
