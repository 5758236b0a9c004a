from orderlab.engine.trader cimport Trader
from orderlab.traders.value.shading cimport Shading
