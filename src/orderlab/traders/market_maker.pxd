from orderlab.engine.trader cimport Trader
from orderlab.traders.activity cimport Activity
