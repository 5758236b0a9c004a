from orderlab.engine.trader cimport Trader
from orderlab.traders.background.activity cimport Activity
