from orderlab.engine.trader cimport Trader
from orderlab.traders.shading cimport Shading
