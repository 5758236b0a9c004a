from orderlab.engine.trader cimport Trader
