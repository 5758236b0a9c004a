from libc.math cimport NAN

from orderlab.engine.mechanism cimport Mechanism
from orderlab.engine.orders cimport Order
from orderlab.engine.quotes cimport Quote
from orderlab.mechanisms.uncrossing cimport Outcome, Uncrossing
