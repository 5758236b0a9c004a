from orderlab.engine.column cimport Column
from orderlab.engine.schedule cimport Schedule
from orderlab.engine.shuffle cimport Shuffle
from orderlab.engine.trader cimport Trader
