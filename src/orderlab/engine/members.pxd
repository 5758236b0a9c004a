from orderlab.engine.account cimport Fill, Notice
from orderlab.engine.native cimport DELIVER
from orderlab.engine.rng cimport Rng
from orderlab.engine.trader cimport Trader
