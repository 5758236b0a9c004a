from orderlab.engine.observer cimport Observer
from orderlab.engine.schedule cimport Schedule
from orderlab.engine.trader cimport Trader
