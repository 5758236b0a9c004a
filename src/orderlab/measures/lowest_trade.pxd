from orderlab.engine.listener cimport Trade
from orderlab.engine.observer cimport Observer
